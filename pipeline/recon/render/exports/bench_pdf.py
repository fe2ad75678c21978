"""The bench sheet on paper: pairs to try with the real pieces, and boxes to tick. Lengths are millimetres."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
import PIL.Image

from recon.arrays import Image, Matrix, Points
from recon.core.fragment import CutoutLoader, Fragment
from recon.files.output import output_file
from recon.geometry.polylines import centroid
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.render.draw.painting import premultiplied, shrink
from recon.render.exports.pdf_pen import Pen
from recon.running.progress import Progress

_PAGE, _MARGIN, _HEAD = (210.0, 279.0), 12.0, 10.0  # it fits both A4 and Letter
_ROW, _ROWS = 49.0, 5
_PIECE_COLUMN, _TRAY = 33.0, (30.0, 22.0)
_PICTURE, _ACROSS = (38.0, 31.0), 3
_ONLY_PICTURE = (76.0, 45.0)  # of a pair with one position, whose boxes stand beside it
_PX_PER_MM, _CUTOUT_PX = 8, 400
_TICK = 3.6


@dataclass(frozen=True, eq=False)
class Way:
    """One position of a pair."""

    mark: str  # such as "4b"
    transforms: tuple[Matrix, Matrix]  # each fragment's source pixels to one plane
    remark: str


@dataclass(frozen=True, eq=False)
class Pair:
    fragments: tuple[Fragment, Fragment]
    ways: Sequence[Way]


@dataclass(frozen=True, eq=False)
class Tray:
    size: tuple[int, int]  # of its photo, in pixels
    outlines: Sequence[Points]  # of all that lies on it


def write_bench_pdf(
    path: Path, title: str, pairs: Sequence[Pair], trays: Mapping[str, Tray], load: CutoutLoader, progress: Progress
) -> int:
    """`trays` are by each photo's key. Returns the number of pages."""

    @lru_cache(64)
    def small(fragment: Fragment) -> tuple[Image, Matrix]:
        cutout = premultiplied(load(fragment))
        pixels, to_small = shrink(cutout, min(_CUTOUT_PX / max(cutout.shape[:2]), 1))
        return pixels, to_small @ fragment.to_cutout

    rows = [(pair, pair.ways[first : first + _ACROSS]) for pair in pairs for first in range(0, len(pair.ways), _ACROSS)]
    pages = [rows[first : first + _ROWS] for first in range(0, len(rows), _ROWS)]
    with output_file(path) as scratch:
        pen = Pen(scratch, title)
        for number, page in enumerate(pages):
            progress("Drawing the bench sheet", number, len(pages))
            with pen.page(_PAGE):
                pen.text(title, _MARGIN, _MARGIN + 4, 4, room=105)
                foot = f"Tried by ______________   Page {number + 1} of {len(pages)}"
                pen.text(foot, _PAGE[0] - _MARGIN, _MARGIN + 4, 3, align=1)
                for row, (pair, ways) in enumerate(page):
                    top = _MARGIN + _HEAD + row * _ROW
                    _draw_pair(pen, pair, trays, top)
                    for column, way in enumerate(ways):
                        left = _MARGIN + 2 * _PIECE_COLUMN + 2 + column * (_PICTURE[0] + 2)
                        _draw_way(pen, pair, [small(one) for one in pair.fragments], way, left, top + 2)
        pen.save()
    return len(pages)


def _draw_pair(pen: Pen, pair: Pair, trays: Mapping[str, Tray], top: float) -> None:
    pen.line([(_MARGIN, top), (_PAGE[0] - _MARGIN, top)], 0.4)
    for side, fragment in enumerate(pair.fragments):
        left, tray = _MARGIN + side * _PIECE_COLUMN, trays[fragment.in_use.photo]
        pen.text(fragment.name, left, top + 8, 7, room=_TRAY[0])
        pen.text(fragment.source, left, top + 12.5, 2.8, room=_TRAY[0])
        scale = min(np.divide(_TRAY, tray.size))
        to_page = translation(left, top + 14.5) @ scaling(scale)
        pen.box(left, top + 14.5, scale * tray.size[0], scale * tray.size[1], 0.4)
        for outline in tray.outlines:
            pen.line(apply(to_page, outline[:: 1 + len(outline) // 40]), 0.12, 0.6, close=True)
        pen.line(apply(to_page, fragment.outline[:: 1 + len(fragment.outline) // 60]), 0.7, close=True)
    _draw_tick(pen, "They join, but not as drawn", _MARGIN, top + 42, 2 * _PIECE_COLUMN)
    _draw_tick(pen, "They join in no position", _MARGIN, top + 47, 2 * _PIECE_COLUMN)


def _draw_way(pen: Pen, pair: Pair, cutouts: Sequence[tuple[Image, Matrix]], way: Way, left: float, top: float) -> None:
    """With the first fragment on the left, as its number is."""
    size = _ONLY_PICTURE if len(pair.ways) == 1 else _PICTURE
    rims = [apply(transform, one.outline) for one, transform in zip(pair.fragments, way.transforms, strict=True)]
    level = rotation(-float(np.angle(complex(*centroid(rims[1]) - centroid(rims[0])))))
    points = apply(level, np.vstack(rims))
    low, high = points.min(axis=0), points.max(axis=0)
    to_box = translation(*np.divide(size, 2)) @ scaling(0.97 * min(size / (high - low)))
    to_box = to_box @ translation(*-(low + high) / 2) @ level
    width, height = (round(side * _PX_PER_MM) for side in size)
    picture = np.full((height, width, 3), 255.0)
    for (pixels, to_small), transform in zip(cutouts, way.transforms, strict=True):
        to_picture = scaling(_PX_PER_MM) @ to_box @ transform @ np.linalg.inv(to_small)
        layer = cv2.warpPerspective(pixels, to_picture, (width, height))
        picture = layer[..., :3] + picture * (1 - layer[..., 3:] / 255)
    pen.picture(PIL.Image.fromarray(picture.clip(0, 255).astype(np.uint8)), left, top, *size)
    for rim in rims:
        pen.line(apply(translation(left, top) @ to_box, rim[:: 1 + len(rim) // 150]), 0.12, 0.3, close=True)
    if size is _ONLY_PICTURE:
        left, size = left + size[0] + 4, _PICTURE
    pen.text(way.mark, left, top + 35.5, 4)
    pen.text(way.remark, left + 9, top + 35.5, 2.6, room=size[0] - 9, grey=0.25)
    _draw_tick(pen, "Yes, like this", left, top + 40, size[0])
    _draw_tick(pen, "No", left, top + 45, size[0])


def _draw_tick(pen: Pen, text: str, left: float, baseline: float, room: float) -> None:
    pen.box(left, baseline - _TICK + 0.6, _TICK, _TICK, 0)
    pen.text(text, left + _TICK + 1.5, baseline, 3, room=room - _TICK - 2)
