"""How much there is: the count, painted area and weight of the fragments, by any columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from recon.actions.upkeep.columns import find_column
from recon.core.fragment import Fragment
from recon.core.names import fold
from recon.core.register import Cell
from recon.errors import some
from recon.files.csv_tables import Sheet
from recon.files.table_words import BESIDE_OWN
from recon.layout import Suggestion
from recon.render.shortlist import status

_FIGURES = ("fragments", "area_mm2", "weight_g", "without_scale", "without_weight")


@dataclass(frozen=True)
class Quantity:
    """Of the fragments that agree in some columns. A sum is None where none of them has that measure."""

    values: tuple[Cell | None, ...]  # one for each of those columns; none for the total
    fragments: int
    area_mm2: float | None  # of the painted faces that have a scale
    weight_g: float | None
    without_scale: tuple[str, ...]  # the ids of those that the area leaves out
    without_weight: int


@dataclass(frozen=True)
class Quantities:
    by: tuple[str, ...]
    rows: tuple[Quantity, ...]
    total: Quantity


def count_by(fragments: Sequence[Fragment], by: Sequence[str] = ()) -> Quantities:
    """By default by context; or by ground colour, where no fragment has one."""
    by = tuple(dict.fromkeys(by)) or (("context",) if any(one.context for one in fragments) else ("ground",))
    columns, alike = [find_column(fragments, name) for name in by], dict[tuple[Cell | None, ...], list[Fragment]]()
    for fragment in fragments:
        alike.setdefault(tuple(column(fragment) for column in columns), []).append(fragment)
    order = sorted(alike, key=lambda values: list(map(_sort_key, values)))
    return Quantities(by, tuple(_sum(values, alike[values]) for values in order), _sum((), fragments))


def _sum(values: tuple[Cell | None, ...], fragments: Sequence[Fragment]) -> Quantity:
    areas = [one.area_mm2 for one in fragments if one.area_mm2 is not None]
    weights = [one.measures.weight_g for one in fragments if one.measures.weight_g is not None]
    area, weight = round(sum(areas), 1) if areas else None, round(sum(weights), 2) if weights else None
    unscaled = tuple(one.id for one in fragments if one.area_mm2 is None)
    return Quantity(values, len(fragments), area, weight, unscaled, len(fragments) - len(weights))


def _sort_key(cell: Cell | None) -> tuple[bool, object]:
    """US 9 comes before US 10, and empty cells last."""
    if isinstance(cell, str):
        return False, re.sub(r"\d+", lambda digits: digits[0].zfill(20), fold(cell))
    return cell is None, cell


def quantities_table(counted: Quantities) -> Sheet:
    """The last row is the total. Weights, and counts of what a sum leaves out, come only where there are any."""
    total = counted.total
    is_weighed = total.weight_g is not None
    shown = (True, True, is_weighed, bool(total.without_scale), is_weighed and total.without_weight > 0)

    def row(values: Sequence[object], one: Quantity) -> list[object]:
        figures = one.fragments, one.area_mm2, one.weight_g, len(one.without_scale), one.without_weight
        return [*values, *(figure for figure, wanted in zip(figures, shown, strict=True) if wanted)]

    figures = [name for name, wanted in zip(_FIGURES, shown, strict=True) if wanted]
    header = [*(name + BESIDE_OWN * (name in figures) for name in counted.by), *figures]
    last = row(["total", *[None] * (len(counted.by) - 1)], total)
    return header, [*(row(one.values, one) for one in counted.rows), last]


def unscaled_table(fragments: Sequence[Fragment]) -> Sheet:
    rows = [[one.id, one.inventory, one.context, one.source] for one in fragments if one.area_mm2 is None]
    return ["fragment", "inventory", "context", "photo"], rows


def warn_of_unscaled(fragments: Sequence[Fragment]) -> list[str]:
    if not (names := [one.label for one in fragments if one.area_mm2 is None]):
        return []
    return [
        f"These have no scale, so they are counted but their area is left out ({len(names):,}): {some(names, 10)}. "
        "Give their photos a scale with `recon ingest --scale-bar MM` or `--px-per-mm`."
    ]


def joins_between_contexts(joins: Sequence[Suggestion], fragments: Sequence[Fragment]) -> list[Suggestion]:
    """Without the doubtful joins of a draft. Those between the same two contexts come together."""
    context = {one.id: one.context for one in fragments}
    between = [one for one in joins if not one.doubtful and len({context[one.a], context[one.b]} - {""}) == 2]
    return sorted(between, key=lambda one: sorted((_sort_key(context[one.a]), _sort_key(context[one.b]))))


def contexts_table(joins: Sequence[Suggestion], fragments: Sequence[Fragment]) -> Sheet:
    named, rows = {one.id: one for one in fragments}, []
    for join in joins_between_contexts(joins, fragments):
        a, b = sorted((named[join.a], named[join.b]), key=lambda one: _sort_key(one.context))
        rows.append(
            [a.context, b.context, a.inventory, b.inventory, a.id, b.id, status(join), round(join.probability, 3)]
        )
    return ["context_a", "context_b", "inventory_a", "inventory_b", "a", "b", "status", "probability"], rows
