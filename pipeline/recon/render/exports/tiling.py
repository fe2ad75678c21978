"""Divides a group at true size among overlapping sheets of paper. All lengths are millimetres."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from recon.arrays import Array
from recon.geometry.polylines import centroid
from recon.geometry.transforms import translation
from recon.render.draw.scene import Piece, Scene, label_spot

PAPER_SIZES = {"a4": (210.0, 297.0), "a3": (297.0, 420.0), "a0": (841.0, 1189.0), "letter": (215.9, 279.4)}
SIDE_MARGIN = 10.0  # office printers leave the edge of the paper blank
TOP_MARGIN = 18.0
BOTTOM_MARGIN = 19.0
OVERLAP = 10.0


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # column letter and row number, as in a spreadsheet
    left: float  # of its window on the group
    top: float
    pieces: tuple[int, ...]  # indices of those that reach into the window


@dataclass(frozen=True, eq=False)
class Tiling:
    title: str
    short_title: str  # for a narrow column
    pieces: tuple[Piece, ...]  # the printed number is the index plus one
    spots: tuple[tuple[float, float, float], ...]  # for each piece, where its number goes and the room there
    page: tuple[float, float]
    extent: tuple[float, float]  # of all the windows together
    sheets: tuple[Sheet, ...]  # without those that would be blank

    @property
    def window(self) -> tuple[float, float]:
        return _window(self.page)

    def sheet_of(self, index: int) -> str:
        """The name of the sheet that shows the middle of a piece."""
        column, row = (np.array(self.spots[index][:2]) - OVERLAP / 2) // (np.array(self.window) - OVERLAP)
        columns, rows = _grid(np.array(self.extent) - 1, self.page)
        return _sheet_name(int(np.clip(column, 0, columns - 1)), int(np.clip(row, 0, rows - 1)))


def tile(scene: Scene, paper: str, mirrored: bool) -> Tiling:
    """Centred on as few sheets as possible, with the paper either way round. Mirroring keeps the numbers."""
    scene = replace(scene, pieces=_in_reading_order(scene))
    scene = scene.mirrored() if mirrored else scene
    needed = scene.size + 2
    page = min(PAPER_SIZES[paper], PAPER_SIZES[paper][::-1], key=lambda page: math.prod(_grid(needed, page)))
    (columns, rows), (width, height) = _grid(needed, page), _window(page)
    extent = columns * (width - OVERLAP) + OVERLAP, rows * (height - OVERLAP) + OVERLAP
    scene = scene.moved(translation(*(extent - scene.size) / 2 - scene.corner))

    tree = shapely.STRtree([piece.shape for piece in scene.pieces])
    sheets = []
    for row, column in np.ndindex(rows, columns):
        left, top = column * (width - OVERLAP), row * (height - OVERLAP)
        inside = tree.query(shapely.box(left, top, left + width, top + height), predicate="intersects")
        if len(inside):
            sheets.append(Sheet(_sheet_name(column, row), left, top, tuple(sorted(inside.tolist()))))
    spots = tuple(label_spot(piece.shape) for piece in scene.pieces)
    short_title = scene.title if scene.backdrop else str(scene.group)
    return Tiling(scene.title, short_title, scene.pieces, spots, page, extent, tuple(sheets))


def _in_reading_order(scene: Scene) -> tuple[Piece, ...]:
    band = np.median([np.ptp(piece.outline[:, 1]) for piece in scene.pieces])

    def place(piece: Piece) -> tuple[float, float]:
        x, y = centroid(piece.outline) - scene.corner
        return y // band, x

    return tuple(sorted(scene.pieces, key=place))


def _window(page: tuple[float, float]) -> tuple[float, float]:
    return page[0] - 2 * SIDE_MARGIN, page[1] - TOP_MARGIN - BOTTOM_MARGIN


def _grid(size: Array, page: tuple[float, float]) -> list[int]:
    return [
        max(math.ceil((side - OVERLAP) / (room - OVERLAP)), 1) for side, room in zip(size, _window(page), strict=True)
    ]


def _sheet_name(column: int, row: int) -> str:
    return f"{_letters(column)}{row + 1}"


def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
