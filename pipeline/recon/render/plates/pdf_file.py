"""Pages as one PDF, with lines and lettering as vectors."""

import io
from collections.abc import Sequence
from pathlib import Path

from reportlab import rl_config
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import FILL_NON_ZERO
from reportlab.pdfgen.pathobject import PDFPathObject

from recon.arrays import Points
from recon.core.plaques import Imprint
from recon.files.output import output_file
from recon.render.draw.scene import Scene
from recon.render.exports.pdf_pen import Pen
from recon.render.plates.page import Lines, Page, Painter, Text, on_white, simplified

_JPEG_QUALITY = 95

rl_config.useA85 = False  # it makes pictures a quarter larger, and is slow


def write_pdf_pages(path: Path, pages: Sequence[Page], painter: Painter, imprint: Imprint) -> None:
    with output_file(path) as scratch:
        pen = _PlatePen(scratch, imprint)
        for page in pages:
            with pen.page(page.size):
                for shape in page.shapes():
                    if isinstance(shape, Text):
                        pen.text(shape.text, shape.x, shape.y, shape.size_mm, align=shape.align, grey=shape.grey)
                    elif isinstance(shape, Lines):
                        pen.lines(shape)
                    else:
                        pen.photo(shape, painter)
        pen.save()


class _PlatePen(Pen):
    def __init__(self, path: Path, imprint: Imprint) -> None:
        super().__init__(path, imprint.title or "Wall painting")
        self._canvas.setAuthor(imprint.author)
        self._canvas.setSubject(imprint.site)

    def lines(self, shape: Lines) -> None:
        canvas = self._canvas
        canvas.saveState()
        canvas.setLineWidth(shape.width_mm * mm)
        canvas.setStrokeColorRGB(*(part / 255 for part in shape.colour))
        canvas.setFillColorRGB(*(part / 255 for part in shape.fill or shape.colour))
        if shape.dash_mm:
            canvas.setDash(shape.dash_mm * mm, shape.dash_mm * mm)
        path = self._path(shape.lines, shape.closed)
        canvas.drawPath(path, stroke=shape.width_mm > 0, fill=shape.fill is not None)
        canvas.restoreState()

    def photo(self, scene: Scene, painter: Painter) -> None:
        """A JPEG has no transparency, so it is clipped to the outlines."""
        patch, encoded = painter.paint(scene), io.BytesIO()
        on_white(patch.picture).save(encoded, "JPEG", quality=_JPEG_QUALITY, subsampling=0)
        left, top, width, height = painter.box_of(patch)
        self._canvas.saveState()
        if not scene.backdrop:
            rims = [simplified(piece.outline) for piece in scene.pieces]
            self._canvas.clipPath(self._path(rims, closed=True), stroke=0, fillMode=FILL_NON_ZERO)
        self._canvas.drawImage(ImageReader(encoded), *self._point(left, top + height), width * mm, height * mm)
        self._canvas.restoreState()

    def _path(self, lines: Sequence[Points], closed: bool) -> PDFPathObject:
        path = self._canvas.beginPath()
        for line in lines:
            for number, (x, y) in enumerate(line.tolist()):
                (path.lineTo if number else path.moveTo)(*self._point(x, y))
            if closed:
                path.close()
        return path
