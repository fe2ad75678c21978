"""Draws on PDF pages in millimetres from the top-left corner, with text in any script."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import PIL.Image
from PIL import ImageDraw
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from recon.arrays import Points
from recon.render.draw.lettering import picture_font, typeset

_INVISIBLE = 3
_SHAPED_TEXT_PX = 96


class Pen:
    def __init__(self, path: Path, title: str) -> None:
        self._canvas = Canvas(str(path), pageCompression=1, invariant=True)
        self._canvas.setTitle(title)
        self._canvas.setCreator("recon")
        self._canvas.setViewerPreference("PrintScaling", "None")
        self._height = 0.0
        self.pages = 0

    @contextmanager
    def page(self, size: tuple[float, float]) -> Iterator[None]:
        self._height = size[1]
        self._canvas.setPageSize((size[0] * mm, size[1] * mm))
        self._canvas.setLineJoin(1)
        yield
        self._canvas.showPage()
        self.pages += 1

    @contextmanager
    def clipped(self, left: float, top: float, width: float, height: float) -> Iterator[None]:
        self._canvas.saveState()
        path = self._canvas.beginPath()
        path.rect(*self._point(left, top + height), width * mm, height * mm)
        self._canvas.clipPath(path, stroke=0)
        yield
        self._canvas.restoreState()

    def line(
        self, points: Points | list[tuple[float, float]], width: float, grey: float = 0, close: bool = False
    ) -> None:
        path = self._canvas.beginPath()
        for number, (x, y) in enumerate(points):
            (path.lineTo if number else path.moveTo)(*self._point(float(x), float(y)))
        if close:
            path.close()
        self._canvas.setLineWidth(width * mm)
        self._canvas.setStrokeGray(grey)
        self._canvas.drawPath(path)

    def box(self, left: float, top: float, width: float, height: float, grey: float) -> None:
        right, bottom = left + width, top + height
        self.line([(left, top), (right, top), (right, bottom), (left, bottom)], 0.15, grey, close=True)

    def picture(self, picture: PIL.Image.Image, left: float, top: float, width: float, height: float) -> None:
        self._canvas.drawImage(ImageReader(picture), *self._point(left, top + height), width * mm, height * mm)

    def text(
        self, text: str, x: float, y: float, size: float, *, align: float = 0, room: float = 1e9, grey: float = 0
    ) -> None:
        """On the baseline `y`, shrunk to fit in `room`. `align` is 0 for left, 0.5 for centred and 1 for right."""
        shown, font_file = typeset(text)
        font = _embedded(font_file)
        width = pdfmetrics.stringWidth(shown, font, size)
        if width > room:
            size, width = size * room / width, room
        left, baseline = self._point(x - align * width, y)
        self._canvas.saveState()
        self._canvas.setFillGray(grey)
        shaped = _needs_shaping(shown)
        if shaped:
            picture = ImageReader(_shaped(shown, font_file))
            self._canvas.drawImage(picture, left, baseline - size * mm / 2, width * mm, 1.5 * size * mm, mask="auto")
        self._canvas.setFont(font, size * mm)
        self._canvas.drawString(left, baseline, shown, mode=_INVISIBLE if shaped else None)
        self._canvas.restoreState()

    def save(self) -> None:
        self._canvas.save()

    def _point(self, x: float, y: float) -> tuple[float, float]:
        return x * mm, (self._height - y) * mm


@cache
def _embedded(font_file: str) -> str:
    pdfmetrics.registerFont(TTFont(font_file, font_file))
    return font_file


def _needs_shaping(text: str) -> bool:
    """ReportLab sets letters one by one from the left. Such text is drawn by Pillow, over a copy for searching."""
    return any(unicodedata.bidirectional(letter) in ("R", "AL", "NSM") for letter in text)


def _shaped(text: str, font_file: str) -> PIL.Image.Image:
    font = picture_font(font_file, _SHAPED_TEXT_PX)
    picture = PIL.Image.new("RGBA", (int(font.getlength(text)) + 1, _SHAPED_TEXT_PX * 3 // 2))
    ImageDraw.Draw(picture).text((0, _SHAPED_TEXT_PX), text, "black", font, "ls")
    return picture
