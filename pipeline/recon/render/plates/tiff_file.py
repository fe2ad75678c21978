"""A page as a flat TIFF, which is what most journals ask for."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from PIL import ImageChops, ImageDraw

from recon.arrays import Array, Points
from recon.files.output import output_file
from recon.render.draw.lettering import picture_font, typeset
from recon.render.plates.page import WHITE, Colour, Lines, Page, Painter, Text

_FINE = 3  # a line is drawn so many times larger and then reduced, for soft edges and true widths
_MOST_FINE_PIXELS = 40e6


def write_tiff_page(path: Path, page: Page, painter: Painter) -> None:
    zoom = painter.px_per_mm
    picture = PIL.Image.new("RGB", (round(page.size[0] * zoom), round(page.size[1] * zoom)), WHITE)
    for shape in page.shapes():
        if isinstance(shape, Text):
            _write(picture, shape, zoom)
        elif isinstance(shape, Lines):
            _draw_lines(picture, shape, zoom)
        else:
            patch = painter.paint(shape)
            corner, alpha = np.array([patch.left, patch.top]), patch.picture.getchannel("A")
            if not shape.backdrop:  # clipped to the outlines, as in a PDF
                rims = [piece.outline * zoom - corner for piece in shape.pieces]
                alpha = ImageChops.darker(alpha, _mask(rims, 0, np.array(alpha.size)))
            picture.paste(patch.picture, (patch.left, patch.top), alpha)
    with output_file(path) as scratch:
        picture.save(scratch, "TIFF", compression="tiff_lzw", dpi=(painter.dpi, painter.dpi))


def _write(picture: PIL.Image.Image, text: Text, zoom: float) -> None:
    shown, file = typeset(text.text)
    font, ink = picture_font(file, round(text.size_mm * zoom)), (round(255 * text.grey),) * 3
    left = text.x * zoom - text.align * font.getlength(shown)
    ImageDraw.Draw(picture).text((left, text.y * zoom), shown, ink, font, "ls")


def _draw_lines(picture: PIL.Image.Image, shape: Lines, zoom: float) -> None:
    for line in shape.lines:
        points = (np.vstack([line, line[:1]]) if shape.closed else line) * zoom
        if shape.fill:
            _ink(picture, [points], 0, shape.fill)
        if shape.width_mm:
            parts = list(_dashes(points, shape.dash_mm * zoom)) if shape.dash_mm else [points]
            _ink(picture, parts, shape.width_mm * zoom, shape.colour)


def _ink(picture: PIL.Image.Image, lines: list[Points], width_px: float, colour: Colour) -> None:
    if not lines:
        return
    corner = np.floor(np.vstack(lines).min(axis=0) - width_px - 1).astype(int)
    size = np.ceil(np.vstack(lines).max(axis=0) + width_px + 1).astype(int) - corner
    picture.paste(colour, tuple(corner.tolist()), _mask([line - corner for line in lines], width_px, size))


def _mask(lines: list[Points], width_px: float, size: Array) -> PIL.Image.Image:
    """With no width, they are filled."""
    fine = _FINE if size.prod() * _FINE**2 < _MOST_FINE_PIXELS else 1
    mask = np.zeros(size[::-1] * fine, np.uint8)
    scaled = [np.rint(line * fine - 0.5).astype(np.int32) for line in lines]
    if width_px:
        cv2.polylines(mask, scaled, False, 255, max(1, round(width_px * fine) - 1))
    else:
        for ring in scaled:
            cv2.fillPoly(mask, [ring], 255)
    return PIL.Image.fromarray(mask).reduce(fine)


def _dashes(line: Points, dash: float) -> Iterator[Points]:
    along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    for start in np.arange(0, along[-1], 2 * dash):
        steps = np.linspace(start, start + dash, 4)
        yield np.column_stack([np.interp(steps, along, line[:, axis]) for axis in (0, 1)])
