"""A template at true size, to print, tape together and lay the real fragments on."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
import shapely

from recon.core.counting import counted
from recon.files.output import output_file
from recon.render.draw.scene import DRAFT_NOTICE, Piece, Scene, label_spot
from recon.render.exports.pdf_pen import Pen
from recon.render.exports.tiling import (
    BOTTOM_MARGIN,
    OVERLAP,
    PAPER_SIZES,
    SIDE_MARGIN,
    TOP_MARGIN,
    Sheet,
    Tiling,
    tile,
)
from recon.running.progress import Progress, silent

_RULER = 100
_LEAST_ROOM = 3.0  # radius of the smallest part of a fragment that gets its number again on a further sheet
_MOST_NUMBERS_ON_MAP = 150
_ROW_HEIGHT = 5.0
_COLUMNS = {"Group": 0.07, "No.": 0.07, "Sheet": 0.08, "Inventory": 0.2, "Fragment": 0.26, "Photo": 0.32}
_ASSEMBLY_STEPS = (
    "1. Print at actual size (100%), and check the ruler at the foot of a sheet.",
    "2. Cut each sheet along its grey frame. Lay the sheets as below, overlapping so that the crosses coincide.",
    "3. Lay each fragment on its number. The list at the end tells which photo shows it.",
)


def write_pdf(path: Path, scenes: Sequence[Scene], paper: str, mirrored: bool, progress: Progress = silent) -> int:
    """For each group a map and its sheets, then a list of the numbers. Takes millimetres; returns the page count."""
    tilings = [tile(scene, paper, mirrored) for scene in scenes]
    side = "MIRRORED: lay the fragments face down" if mirrored else "Lay the fragments face up"
    with output_file(path) as scratch:
        pen = Pen(scratch, "Template at true size")
        for done, tiling in enumerate(tilings):
            progress("Drawing the sheets", done, len(tilings))
            if len(tiling.sheets) > 1:
                with pen.page(tiling.page):
                    _draw_heading(pen, tiling, f"map of {len(tiling.sheets)} sheets, not to scale", side)
                    _draw_map(pen, tiling)
            for sheet in tiling.sheets:
                with pen.page(tiling.page):
                    _draw_heading(pen, tiling, f"sheet {sheet.name}", side)
                    _draw_sheet(pen, tiling, sheet)
                    _draw_ruler(pen, tiling.page[1] - BOTTOM_MARGIN + 6)
        _draw_list(pen, tilings, PAPER_SIZES[paper])
        pen.save()
    return pen.pages


def _draw_heading(pen: Pen, tiling: Tiling, title: str, side: str) -> None:
    pen.text(f"{tiling.title}, {title}", SIDE_MARGIN, TOP_MARGIN - 3.5, 4.2)
    pen.text(side, tiling.page[0] - SIDE_MARGIN, TOP_MARGIN - 3.5, 3.2, align=1)
    if any(piece.doubtful for piece in tiling.pieces):
        pen.text(f"{DRAFT_NOTICE} (broad grey)", SIDE_MARGIN, TOP_MARGIN - 0.5, 2.8)


def _draw_map(pen: Pen, tiling: Tiling) -> None:
    width, height = tiling.window
    for line, step in enumerate(_ASSEMBLY_STEPS):
        pen.text(step, SIDE_MARGIN, TOP_MARGIN + 4 + 5 * line, 3.1, room=width)
    scale = min(width / tiling.extent[0], (height - 20) / tiling.extent[1])
    corner = np.array([SIDE_MARGIN, TOP_MARGIN + 20])
    for index, (piece, (x, y, radius)) in enumerate(zip(tiling.pieces, tiling.spots, strict=True)):
        pen.line(corner + scale * piece.outline, 0.12, grey=0.65, close=True)
        if len(tiling.pieces) <= _MOST_NUMBERS_ON_MAP:
            size = min(scale * radius, 3.5)
            pen.text(str(index + 1), corner[0] + scale * x, corner[1] + scale * y + size / 3, size, align=0.5, grey=0.4)
    for sheet in tiling.sheets:
        left, top = corner + scale * (np.array([sheet.left, sheet.top]) + OVERLAP / 2)
        across, down = scale * (width - OVERLAP), scale * (height - OVERLAP)
        size = min(across / 3, down / 3, 6)
        pen.box(left, top, across, down, grey=0)
        pen.text(sheet.name, left + size / 4, top + size, size)


def _draw_sheet(pen: Pen, tiling: Tiling, sheet: Sheet) -> None:
    width, height = tiling.window
    shift = np.array([SIDE_MARGIN - sheet.left, TOP_MARGIN - sheet.top])
    window = shapely.box(sheet.left, sheet.top, sheet.left + width, sheet.top + height)
    pen.box(SIDE_MARGIN, TOP_MARGIN, width, height, grey=0.6)
    if len(tiling.sheets) > 1:
        _draw_crosses(pen, width, height)
        # The heading is lost when the sheet is cut out.
        pen.text(f"{tiling.title}, {sheet.name}", SIDE_MARGIN + OVERLAP, TOP_MARGIN + 4, 2.8, grey=0.5)
    with pen.clipped(SIDE_MARGIN, TOP_MARGIN, width, height):
        for index in sheet.pieces:
            piece = tiling.pieces[index]
            for stretch in piece.doubtful:
                pen.line(stretch + shift, 2.5, grey=0.7)
            pen.line(piece.outline + shift, 0.3, close=True)
            x, y, radius = label_spot(piece.shape & window)
            if radius >= _LEAST_ROOM or tiling.sheet_of(index) == sheet.name:
                _draw_label(pen, piece, index + 1, x + shift[0], y + shift[1], max(radius, _LEAST_ROOM))


def _draw_label(pen: Pen, piece: Piece, number: int, x: float, y: float, radius: float) -> None:
    fragment = piece.fragment
    size = min(0.8 * radius, 8)
    names = (fragment.inventory, fragment.id) if piece.label is None else piece.label
    remarks = [*names, "" if fragment.px_per_mm else "size assumed"] if radius > 6 or piece.label else []
    pen.text(str(number), x, y if remarks else y + size / 3, size, align=0.5, room=1.8 * radius)
    for line, remark in enumerate(filter(None, remarks), 1):
        pen.text(remark, x, y + 0.45 * size * line, 0.35 * size, align=0.5, room=1.8 * radius)


def _draw_crosses(pen: Pen, width: float, height: float) -> None:
    """In the middle of the overlap, so that each falls on one of the neighbouring sheet's."""
    inset, arm = OVERLAP / 2, 3
    for across, down in product((inset, width - inset), (inset, height - inset)):
        x, y = SIDE_MARGIN + across, TOP_MARGIN + down
        pen.line([(x - arm, y), (x + arm, y)], 0.15)
        pen.line([(x, y - arm), (x, y + arm)], 0.15)


def _draw_ruler(pen: Pen, y: float) -> None:
    pen.line([(SIDE_MARGIN, y), (SIDE_MARGIN + _RULER, y)], 0.25)
    for mark in range(0, _RULER + 1, 10):
        pen.line([(SIDE_MARGIN + mark, y), (SIDE_MARGIN + mark, y - (1.5 if mark % 50 else 3))], 0.2)
    pen.text(f"This line must measure {_RULER} mm. If not, print at actual size.", SIDE_MARGIN + _RULER + 3, y, 2.7)


def _draw_list(pen: Pen, tilings: Sequence[Tiling], page: tuple[float, float]) -> None:
    rows = [
        (
            tiling.short_title,
            str(index + 1),
            tiling.sheet_of(index),
            fragment.inventory,
            fragment.id,
            fragment.source,
        )
        for tiling in tilings
        for index, fragment in enumerate(piece.fragment for piece in tiling.pieces)
    ]
    width = page[0] - 2 * SIDE_MARGIN
    per_page = int((page[1] - TOP_MARGIN - BOTTOM_MARGIN) / _ROW_HEIGHT) - 1
    for first in range(0, len(rows), per_page):
        with pen.page(page):
            pen.text(f"List of {counted(len(rows), 'fragment')}", SIDE_MARGIN, TOP_MARGIN - 3.5, 4.2)
            for line, cells in enumerate([tuple(_COLUMNS), *rows[first : first + per_page]], 1):
                x, y = SIDE_MARGIN, TOP_MARGIN + line * _ROW_HEIGHT
                pen.line([(x, y), (x + width, y)], 0.1, grey=0.75 if line > 1 else 0)
                for cell, share in zip(cells, _COLUMNS.values(), strict=True):
                    pen.text(cell, x, y - 1.4, 3, room=share * width - 2)
                    x += share * width
