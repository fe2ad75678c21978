"""The catalogue: an entry for each plaque, as pages and as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recon.core.counting import counted
from recon.core.fragment import Fragment
from recon.files.csv_tables import Sheet as Table
from recon.geometry.polylines import signed_area
from recon.layout import Suggestion, count_joins
from recon.render.draw.scene import label_spot
from recon.render.plates.figures import (
    BAR_HEIGHT_MM,
    Figure,
    draw_arrow,
    draw_scale_bar,
    fitting_reduction,
    scale_text,
)
from recon.render.plates.page import GREY, LEADING, SMALL_TEXT_MM, TEXT_MM, Lines, Page, Text, text_width, wrap
from recon.render.plates.plates import Sheet
from recon.render.register_columns import RegisterColumns

_LINE_MM = LEADING * TEXT_MM
_HEADINGS_MM = 32.0  # the width of the column of headings
_GUTTER_MM = 8.0
_FEW_FRAGMENTS = 20  # up to so many, the drawing stands beside the photo
_LEAST_LEGIBLE_MM = 1.6
_KEY = (
    "Beside each photo, a drawing names the fragments, where there is room. Its heavy seams were confirmed by hand. "
    "Its dashed seams are joins that nobody has confirmed and that no other join supports. "
    "An arrow points up the wall, where that is known."
)


@dataclass(frozen=True, eq=False)
class Entry:
    figure: Figure
    former_names: Sequence[str] = ()
    decor: str = ""
    description: str = ""

    @property
    def fragments(self) -> list[Fragment]:
        return [piece.fragment for piece in self.figure.scene.pieces]

    @property
    def contexts(self) -> list[str]:
        return sorted({one.context for one in self.fragments} - {""})

    @property
    def area(self) -> float:
        return sum(signed_area(piece.outline) for piece in self.figure.scene.pieces)

    @property
    def confirmed(self) -> list[str]:
        names = {one.id: one.name for one in self.fragments}
        return [f"{names[join.a]} + {names[join.b]}" for join in self.figure.joins if join.accepted]


class _Flow:
    """Fills pages from the top down."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.pages, self.y = sheet, list[Page](), 0.0
        self.bottom = sheet.size[1] - sheet.margin - 2 * _LINE_MM
        self._turn()

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def make_room(self, height: float) -> None:
        if self.y + height > self.bottom and self.y > self.sheet.margin:
            self._turn()

    def write(self, text: str, size: float = TEXT_MM, heading: str = "", grey: float = 0) -> None:
        indent = _HEADINGS_MM * bool(heading)
        for row, line in enumerate(wrap(text, self.sheet.width - indent, size)):
            self.make_room(LEADING * size)
            self.y += LEADING * size
            if heading and not row:
                self.page.add("lettering", Text(heading, self.sheet.margin, self.y, size, grey=0.4))
            self.page.add("lettering", Text(line, self.sheet.margin + indent, self.y, size, grey=grey))

    def _turn(self) -> None:
        sheet, said = self.sheet, self.sheet.imprint
        self.pages.append(Page(sheet.size))
        self.y, baseline = sheet.margin, sheet.size[1] - sheet.margin
        running = wrap(". ".join(filter(None, (said.site, said.title))), sheet.width - 15, SMALL_TEXT_MM)[0]
        self.page.add("lettering", Text(running, sheet.margin, baseline, SMALL_TEXT_MM, grey=0.4))
        self.page.add("lettering", Text(str(len(self.pages)), sheet.margin + sheet.width, baseline, SMALL_TEXT_MM, 1))


def make_catalogue(entries: Sequence[Entry], sheet: Sheet) -> list[Page]:
    flow, said = _Flow(sheet), sheet.imprint
    flow.write(said.title or "Catalogue of plaques", 5.5)
    flow.y += 2
    for line in filter(None, (said.site, said.author)):
        flow.write(line, 3.4)
    flow.y += 2
    count = sum(len(entry.fragments) for entry in entries)
    flow.write(f"{counted(len(entries), 'plaque')} of {counted(count, 'fragment')}. {_KEY}", SMALL_TEXT_MM, grey=0.3)
    for entry in entries:
        flow.y += 7
        _write_entry(flow, entry)
    return flow.pages


def _write_entry(flow: _Flow, entry: Entry) -> None:
    sheet, figure, facts = flow.sheet, entry.figure, list(_facts(entry))
    half, depth = (sheet.width - _GUTTER_MM) / 2, flow.bottom - sheet.margin
    is_beside = len(entry.fragments) <= _FEW_FRAGMENTS
    room = (half, 0.38 * depth) if is_beside else (sheet.width, 0.6 * depth)
    size, is_to_scale = figure.scene.size, figure.scene.unit == "mm"
    reduction = fitting_reduction(size.tolist(), room) if is_to_scale else float((size / room).max())
    height = size[1] / reduction
    flow.make_room(14 + height + BAR_HEIGHT_MM + len(facts) * _LINE_MM)
    flow.write(figure.name, 4.0)
    flow.y += 1.8
    flow.page.add(
        "lettering", Lines([np.array([[0, flow.y], [sheet.width, flow.y]]) + np.array([sheet.margin, 0])], 0.2)
    )
    flow.y += 4

    figure.at(sheet.margin, flow.y, reduction).draw(flow.page)
    if is_beside:
        _draw_key(flow.page, figure.at(sheet.margin + half + _GUTTER_MM, flow.y, reduction))
    flow.y += height + 2
    end = sheet.margin
    if is_to_scale:
        end = draw_scale_bar(flow.page, sheet.margin + 1, flow.y, reduction, min(half - 15, 40))
        flow.page.add("lettering", Text(scale_text(reduction), end + 10, flow.y + 4.9, SMALL_TEXT_MM))
    if figure.is_upright:
        draw_arrow(flow.page, end + 22, flow.y + 4.8)
    flow.y += BAR_HEIGHT_MM + 1
    if not is_beside and any(_names_that_fit(figure.at(0, 0, reduction))):
        flow.make_room(height + 2)
        _draw_key(flow.page, figure.at(sheet.margin, flow.y + 1, reduction))
        flow.y += height + 2
    for heading, text in facts:
        flow.write(text, heading=heading)


def _draw_key(page: Page, figure: Figure) -> None:
    page.add("outlines", Lines(figure.outlines(), 0.12, GREY, closed=True))
    page.add("joins", Lines(figure.seams([join for join in figure.joins if join.accepted]), 0.4))
    page.add("joins", Lines(figure.seams([join for join in figure.joins if join.unsupported]), 0.4, dash_mm=0.7))
    page.add("lettering", *_names_that_fit(figure))


def _names_that_fit(figure: Figure) -> Iterator[Text]:
    for piece in figure.scene.pieces:
        (x, y, radius), name = label_spot(piece.shape), piece.fragment.name
        size = min(SMALL_TEXT_MM, 2 * radius / max(text_width(name, 1), 1))
        if size >= _LEAST_LEGIBLE_MM:
            yield Text(name, x, y + size / 3, size, 0.5)


def _facts(entry: Entry) -> Iterator[tuple[str, str]]:
    (width, height), joins = entry.figure.scene.size, count_joins(entry.figure.joins)
    measured = (
        f"{width / 10:,.1f} \N{MULTIPLICATION SIGN} {height / 10:,.1f} cm; {entry.area / 100:,.1f} cm² of surface"
    )
    kinds = {
        "confirmed by hand": joins.accepted,
        "supported by other joins": joins.in_loop,
        "unchecked": joins.unsupported,
    }
    facts = {
        "Formerly": ", ".join(entry.former_names),
        "Decor": entry.decor,
        "Description": entry.description,
        counted(len(entry.fragments), "fragment"): ", ".join(_unbroken(one.name) for one in entry.fragments),
        "Contexts": ", ".join(entry.contexts),
        "Size": measured if entry.figure.scene.unit == "mm" else "The photos have no scale.",
        counted(joins.total, "join"): ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count),
        "Confirmed by hand": "; ".join(map(_unbroken, entry.confirmed)),
    }
    return ((heading, text) for heading, text in facts.items() if text)


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def catalogue_tables(entries: Sequence[Entry]) -> dict[str, Table]:
    unit = entries[0].figure.scene.unit
    register = RegisterColumns([one for entry in entries for one in entry.fragments], already=("inventory",))
    header = [
        *("plaque", "former_names", "decor", "description", "fragments", "members", "contexts"),
        *(f"width_{unit}", f"height_{unit}", f"area_{unit}2", "way_up_known", "joins", "confirmed_by_hand", "picture"),
    ]
    plaques = (
        [
            *(entry.figure.name, "; ".join(entry.former_names), entry.decor, entry.description, len(entry.fragments)),
            *("; ".join(one.name for one in entry.fragments), "; ".join(entry.contexts)),
            *(round(float(measure), 1) for measure in (*entry.figure.scene.size, entry.area)),
            *(entry.figure.is_upright, len(entry.figure.joins), len(entry.confirmed), None),
        ]
        for entry in entries
    )
    members = (
        [entry.figure.name, one.id, one.inventory, one.area_mm2 and round(one.area_mm2, 1), *register.cells(one)]
        for entry in entries
        for one in entry.fragments
    )
    names = {one.id: one.name for entry in entries for one in entry.fragments}

    def join_row(entry: Entry, join: Suggestion) -> list[object]:
        return [
            entry.figure.name,
            names[join.a],
            names[join.b],
            join.accepted,
            join.in_loop,
            round(join.probability, 3),
        ]

    return {
        "plaques": (header, plaques),
        "members": (["plaque", "id", "inventory", "area_mm2", *register.header()], members),
        "joins": (
            ["plaque", "a", "b", "confirmed_by_hand", "supported_by_other_joins", "probability"],
            (join_row(entry, join) for entry in entries for join in entry.figure.joins),
        ),
    }
