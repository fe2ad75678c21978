"""Layouts side by side in one picture, as SVG or PNG."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont

from recon.arrays import Points
from recon.errors import ReconError
from recon.files.whole import replacing, write_whole
from recon.polygons.instance import Instance, PolygonLayout

MOST_DRAWN = 64
_FILLS = ("#e8c9a0", "#b9d3c2", "#e3b0a3", "#b7c7e0", "#ece0a6", "#d3bfdc", "#c9d8a3", "#d9d2c5")
_INK = "#33302b"
_MARGIN = 36
_SMOOTHING = 2  # Pillow draws jagged lines, so the PNG is drawn larger and reduced


class _Shape(NamedTuple):
    points: Points
    fill: str


class _Label(NamedTuple):
    x: float
    y: float
    size: float
    text: str


class _Sheet(NamedTuple):
    width: int
    height: int
    shapes: list[_Shape]
    labels: list[_Label]


def check_picture_name(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".png") or path.is_dir():
        raise ReconError(f"Cannot draw to {path}.", "Give the name of a file that ends in .svg or .png.")


def draw_layouts(path: Path, instance: Instance, layouts: Sequence[PolygonLayout]) -> None:
    """The first MOST_DRAWN layouts at one scale, with y up and each piece named."""
    check_picture_name(path)
    sheet = _arrange(instance, layouts[:MOST_DRAWN])
    if path.suffix.lower() == ".svg":
        write_whole(path, _svg(sheet))
    else:
        with replacing(path) as scratch:
            _bitmap(sheet).save(scratch)


def _arrange(instance: Instance, layouts: Sequence[PolygonLayout]) -> _Sheet:
    columns = math.ceil(math.sqrt(len(layouts)))
    box = np.empty((0, 2))
    if instance.range_x and instance.range_y:
        box = np.array([(instance.range_x[i], instance.range_y[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))])
    everything = np.vstack([box, *(ring for layout in layouts for ring in layout)])
    low, high = everything.min(axis=0), everything.max(axis=0)
    scale = min(max(500, 90 * math.sqrt(len(instance.pieces))), 3000 / columns) / (high - low).max()
    cell = np.ceil((high - low) * scale) + 2 * _MARGIN
    sheet = _Sheet(int(cell[0] * columns), int(cell[1] * math.ceil(len(layouts) / columns)), [], [])
    for index, layout in enumerate(layouts):
        corner = cell * (index % columns, index // columns)
        origin, flip = corner + _MARGIN + scale * np.array([-low[0], high[1]]), np.array([scale, -scale])
        sheet.labels.append(_Label(corner[0] + cell[0] / 2, corner[1] + _MARGIN / 2, 16, f"Layout {index + 1}"))
        if len(box):
            sheet.shapes.append(_Shape(origin + flip * box, "#f6f6f6"))
        for number, (piece, ring) in enumerate(zip(instance.pieces, layout, strict=True)):
            points = origin + flip * ring
            sheet.shapes.append(_Shape(points, _FILLS[number % len(_FILLS)]))
            sheet.labels.append(_label_inside(points, piece.name))
    return sheet


def _label_inside(points: Points, text: str) -> _Label:
    shape = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    if shape.is_empty:  # rounding has flattened a sliver
        return _Label(points[:, 0].mean(), points[:, 1].mean(), 8, text)
    radius = shapely.maximum_inscribed_circle(shape, 0.5)
    x, y = radius.coords[0]
    return _Label(x, y, min(max(radius.length, 8), 20), text)


def _svg(sheet: _Sheet) -> str:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{sheet.width}" height="{sheet.height}" '
        f'viewBox="0 0 {sheet.width} {sheet.height}" font-family="sans-serif" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for points, fill in sheet.shapes:
        corners = " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
        lines.append(f'<polygon points="{corners}" fill="{fill}" stroke="{_INK}" stroke-linejoin="round"/>')
    for x, y, size, text in sheet.labels:
        printable = escape("".join(filter(str.isprintable, text)))
        lines.append(f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:.0f}">{printable}</text>')
    return "\n".join([*lines, "</svg>\n"])


def _bitmap(sheet: _Sheet) -> Image.Image:
    picture = Image.new("RGB", (sheet.width * _SMOOTHING, sheet.height * _SMOOTHING), "white")
    pen = ImageDraw.Draw(picture)
    for points, fill in sheet.shapes:
        corners = [(x, y) for x, y in points * _SMOOTHING]
        pen.polygon(corners, fill)
        pen.line([*corners, corners[0]], _INK, _SMOOTHING)
    for x, y, size, text in sheet.labels:
        pen.text((x * _SMOOTHING, y * _SMOOTHING), text, _INK, ImageFont.load_default(size * _SMOOTHING), "mm")
    return picture.reduce(_SMOOTHING)
