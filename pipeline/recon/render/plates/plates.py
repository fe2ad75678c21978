"""Plates: figures in rows at one scale, above a scale bar and a caption."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from recon.core.plaques import Imprint
from recon.errors import ReconError
from recon.render.plates.figures import (
    ARROW_WIDTH_MM,
    BAR_HEIGHT_MM,
    UNCHECKED_NOTE,
    Figure,
    draw_label,
    draw_scale_bar,
    fitting_reduction,
    label_width,
    scale_text,
)
from recon.render.plates.page import LEADING, TEXT_MM, Page, Size, Text, wrap

_GAP_MM = 6.0  # between figures
_LABEL_MM = 5.5  # from a figure's foot to its name's baseline
_LEAST_ROOM_MM = 25.0
_ARROW_NOTE = "Arrows point up the wall."


@dataclass(frozen=True)
class Sheet:
    """What the pages of one export share."""

    size: Size
    margin: float
    imprint: Imprint
    caption: str = ""
    for_editing: bool = False

    @property
    def width(self) -> float:
        return self.size[0] - 2 * self.margin

    def caption_lines(self, lead: str, *notes: str) -> list[str]:
        said = self.imprint
        parts = filter(None, (lead, said.site, self.caption or said.title, *notes, said.author))
        return wrap(" ".join(part if part[-1] in ".!?" else f"{part}." for part in parts), self.width)

    def room_above(self, caption: Sequence[str]) -> Size:
        height = self.size[1] - 2 * self.margin - foot_height(caption)
        if height < _LEAST_ROOM_MM:
            raise ReconError("The caption leaves no room on the page.", "Shorten it, or choose a larger page.")
        return self.width, height

    def draw_foot(self, page: Page, top: float, reduction: float, caption: Sequence[str]) -> None:
        draw_scale_bar(page, self.margin + 1, top + _GAP_MM / 2, reduction, min(50, self.width / 2))
        for row, line in enumerate(caption, 1):
            baseline = top + _GAP_MM / 2 + BAR_HEIGHT_MM + 1 + row * LEADING * TEXT_MM
            page.add("lettering", Text(line, self.margin, baseline))


def foot_height(caption: Sequence[str]) -> float:
    return _GAP_MM / 2 + BAR_HEIGHT_MM + 2 + len(caption) * LEADING * TEXT_MM


@dataclass(frozen=True, eq=False)
class _Cell:
    figure: Figure
    label: list[str]
    width: float
    height: float  # of the figure alone


@dataclass(frozen=True, eq=False)
class Plates:
    pages: list[Page]
    reduction: float
    left_out: list[tuple[Figure, int]]  # too large for the page, each with the reduction at which it would fit


def make_plates(figures: Sequence[Figure], sheet: Sheet, reduction: float | None) -> Plates:
    """With no reduction, at the largest usual scale at which all fit."""
    room = sheet.room_above(sheet.caption_lines("Plate 9999", "Scale 1:1000", *_notes(figures)))
    labels = {one: wrap(one.name, room[0] - ARROW_WIDTH_MM) for one in figures}
    rooms = {one: (room[0], room[1] - _label_height(labels[one])) for one in figures}
    fitting = {one: fitting_reduction(one.scene.size.tolist(), rooms[one]) for one in figures}
    chosen = reduction or max(fitting.values())
    cells, left_out = [], []
    for one in figures:
        width, height = one.scene.size / chosen
        if width > rooms[one][0] or height > rooms[one][1]:
            left_out.append((one, fitting[one]))
        else:
            widest = max(width, *(label_width(line, one.is_upright) for line in labels[one]))
            cells.append(_Cell(one, labels[one], widest, height))
    pages = [_draw(number, rows, sheet, room, chosen) for number, rows in enumerate(_pack(cells, room), 1)]
    return Plates(pages, chosen, left_out)


def _notes(figures: Sequence[Figure]) -> Iterator[str]:
    if any(one.is_upright for one in figures):
        yield _ARROW_NOTE
    if any(one.has_unchecked_joins for one in figures):
        yield UNCHECKED_NOTE


def _label_height(lines: Sequence[str]) -> float:
    return _LABEL_MM + (len(lines) - 1) * LEADING * TEXT_MM + 1


def _row_height(row: Sequence[_Cell]) -> float:
    return max(cell.height for cell in row) + max(_label_height(cell.label) for cell in row)


def _pack(cells: Sequence[_Cell], room: Size) -> list[list[list[_Cell]]]:
    """Pages of rows. The tallest come first, and each goes into the first row with room for it."""
    rows: list[list[_Cell]] = []
    free: list[float] = []
    for cell in sorted(cells, key=lambda cell: (-len(cell.label), -cell.height)):
        fits = (n for n, left in enumerate(free) if cell.width <= left and _row_height([*rows[n], cell]) <= room[1])
        if (number := next(fits, len(rows))) == len(rows):
            rows.append([])
            free.append(room[0])
        rows[number].append(cell)
        free[number] -= cell.width + _GAP_MM
    pages: list[list[list[_Cell]]] = []
    left = 0.0
    for row in rows:
        if _row_height(row) > left:
            pages.append([])
            left = room[1]
        pages[-1].append(row)
        left -= _row_height(row) + _GAP_MM
    return pages


def _draw(number: int, rows: Sequence[Sequence[_Cell]], sheet: Sheet, room: Size, reduction: float) -> Page:
    page, top = Page(sheet.size), sheet.margin
    spare = room[1] - sum(map(_row_height, rows))
    leading = min(spare / max(len(rows) - 1, 1), 2 * _GAP_MM)
    for row in rows:
        spare = room[0] - sum(cell.width for cell in row)
        gap = min(spare / max(len(row) - 1, 1), 2.5 * _GAP_MM)
        left, foot = sheet.margin + (spare - gap * (len(row) - 1)) / 2, top + max(cell.height for cell in row)
        for cell in row:
            middle, figure = left + cell.width / 2, cell.figure
            placed = figure.at(middle - figure.scene.size[0] / reduction / 2, foot - cell.height, reduction)
            placed.draw(page, sheet.for_editing)
            for line, text in enumerate(cell.label):
                baseline = foot + _LABEL_MM + line * LEADING * TEXT_MM
                draw_label(page, text, middle, baseline, figure.is_upright and line == 0)
            left += cell.width + gap
        top += _row_height(row) + leading
    notes = _notes([cell.figure for row in rows for cell in row])
    caption = sheet.caption_lines(f"Plate {number}", f"Scale {scale_text(reduction)}", *notes)
    sheet.draw_foot(page, min(top, sheet.margin + room[1]), reduction, caption)
    return page
