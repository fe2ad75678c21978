"""The register's mortar, thickness and axis in the solver's terms, weighed by asp/register.lp, and in words."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache

import clingo
import numpy as np

from recon.arrays import Array
from recon.core.fragment import Fragment
from recon.core.register import Cell
from recon.files.register_words import meaning_of, read_measure
from recon.geometry.polylines import centroid
from recon.geometry.poses import as_complex
from recon.geometry.transforms import apply
from recon.match.plaster import CELLS, MOST_DEGREES, MOST_PERCENT, Plaster, Verdicts
from recon.running.resources import bundled
from recon.solve.clingo.facts import quoted

AGAINST = "against the register"  # leads the words for a seam that a cell contradicts
_PAIRS_FOR_EACH = 40  # of a fragment with others of its lot, from which chance is estimated
_NOTABLE = 0.3  # log-odds, from which agreeing is worth a word
_LARGEST_NUMBER = 2**31 - 1  # clingo's wrap silently
_DIFFERENCES = ("the mortars differ", "one is twice as thick or more", "the axes cross")


def weigh_register(fragments: Sequence[Fragment], lot: Array) -> Plaster | None:
    """None where no fragment has any of the three. Chance is that within each `lot`."""
    measures = [one.measures for one in fragments]
    kinds = {kind: number for number, kind in enumerate(sorted({one.mortar for one in measures} - {""}))}
    cells = (
        np.array([kinds.get(one.mortar, -1) for one in measures]),
        np.array([one.thickness_mm or np.nan for one in measures]),
        np.array(list(map(_axis_of, fragments)), complex),
    )
    plaster = Plaster(*cells)
    if not kinds and np.isnan(plaster.thickness).all() and not plaster.axis.any():
        return None
    sizes = 2 * len(kinds), MOST_PERCENT + 1, MOST_DEGREES + 1
    verdicts = {
        cell: Verdicts(np.zeros(size + 1), np.zeros(size + 1, bool)) for cell, size in zip(CELLS, sizes, strict=True)
    }
    answer = _solve("\n".join(_facts(plaster, lot)))
    for atom in (atom for atom in answer if atom.name in ("worth", "contradicts")):
        cell, first, last, *worth = atom.arguments
        start = 2 * cell.arguments[0].number if cell.arguments else 0
        column, value = (0, worth[0].number / 10) if worth else (1, True)
        verdicts[cell.name][column][start + first.number : start + last.number + 1] = value
    numbers = {atom.name: atom.arguments[0].number for atom in answer if len(atom.arguments) == 1}
    return Plaster(*cells, tuple(verdicts.values()), numbers["ruled_out_by"], numbers["once_per_merge"] / 10)


def _axis_of(fragment: Fragment) -> complex:
    if fragment.measures.axis is None:
        return 0j
    middle, turn = centroid(fragment.outline), math.radians(fragment.measures.axis)
    foot, head = as_complex(apply(fragment.to_cutout, middle + np.array([[0, 0], [math.cos(turn), math.sin(turn)]])))
    return complex((head - foot) / abs(head - foot))


def _facts(plaster: Plaster, lot: Array) -> Iterator[str]:
    mortar, percent, degrees = plaster.cases(*_some_pairs(lot), turn=1)
    pairs = max(len(mortar), 1)
    for kind in range(plaster.mortar.max() + 1):
        same, other = np.count_nonzero(mortar == 2 * kind), np.count_nonzero(mortar == 2 * kind + 1)
        yield f"kind({kind}). met(mortar({kind}),{1000 * (same + 1) // (same + other + 1)})."
        yield f"filled(mortar({kind}),{1000 * (same + other) // pairs})."
    for cell, cases in (("thickness", percent), ("axis", degrees)):
        yield f"filled({cell},{1000 * np.count_nonzero(cases >= 0) // pairs})."
    counts = np.bincount(percent[(percent >= 0) & ((mortar < 0) | (mortar % 2 == 0))])
    yield from (f"met(thickness,{each},{count})." for each, count in enumerate(counts.tolist()))


def _some_pairs(lot: Array) -> tuple[Array, Array]:
    """Each fragment with others that are spread evenly over its lot; in a small lot, with all."""
    pairs = [np.empty((2, 0), int)]
    for members in (np.flatnonzero(lot == number) for number in np.unique(lot)):
        steps = np.linspace(1, len(members) - 1, min(len(members) - 1, _PAIRS_FOR_EACH)).round().astype(int)
        pairs += [np.array([members, np.roll(members, step)]) for step in steps]
    a, b = np.hstack(pairs)
    return a, b


class _Functions:
    """Those that the rules call with an @."""

    @staticmethod
    def tenths_of_log(numerator: clingo.Symbol, denominator: clingo.Symbol) -> clingo.Symbol:
        return clingo.Number(round(10 * math.log(numerator.number / denominator.number)))


def _solve(facts: str) -> list[clingo.Symbol]:
    control = clingo.Control()
    control.add(bundled("asp/register.lp").read_text(encoding="utf-8") + facts)
    control.ground([("base", [])], context=_Functions)
    with control.solve(yield_=True) as answers:
        return list(next(iter(answers)).symbols(shown=True))


def register_facts(fragment: Fragment) -> str:
    """For users' rules: each cell as text, and each number rounded too. It is empty or begins a new line."""
    lines = []
    for heading, cell in fragment.register.items():
        subject = f"{quoted(fragment.id)},{quoted(heading)}"
        lines.append(f"\nregister({subject},{quoted(str(cell))}).")
        number = _number_in(heading, cell)
        if number is not None and abs(number) < _LARGEST_NUMBER:
            lines.append(f" register_number({subject},{round(number)}).")
    return "".join(lines)


def _number_in(heading: str, cell: Cell) -> float | None:
    """Also that of a measure such as "c. 18"."""
    if isinstance(cell, int | Decimal):
        return float(cell)
    meaning = meaning_of(heading)
    return read_measure(str(cell), meaning._replace(factor=1)) if meaning else None


def register_in_words(plaster: Plaster, seams: Array) -> list[tuple[str, ...]]:
    marks = np.where(plaster.contradictions(seams["a"], seams["b"], seams["turn"]), -1, plaster.terms(seams) > _NOTABLE)
    return [_in_words(*row) for row in marks.tolist()]


@cache
def _in_words(*marks: int) -> tuple[str, ...]:
    """A cell's mark is 1 where it speaks for the seam, and -1 where it contradicts it."""
    against = [words for words, mark in zip(_DIFFERENCES, marks, strict=True) if mark < 0]
    agreeing = [cell for cell, mark in zip(CELLS, marks, strict=True) if mark > 0]
    if against:
        return (f"{AGAINST}, {' and '.join(against)}",)
    return (
        (f"the register agrees in {' and '.join(agreeing).replace(' and ', ', ', len(agreeing) - 2)}",)
        if agreeing
        else ()
    )
