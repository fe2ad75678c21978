"""`recon find`: from names and points in the photos to positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from recon.actions.review import Snapshot, Workbench
from recon.actions.upkeep.wording import describe
from recon.core.fragment import Fragment
from recon.core.position import Position, Tap
from recon.errors import ReconError
from recon.geometry.polylines import centroid, diameter
from recon.geometry.transforms import apply

NONE_FOUND = "No position was found that has room and agrees with your decisions."
STRETCH = 0.3  # of a typical fragment's diameter, on either side of a point on a rim
_FARTHEST_POINT = 0.3  # from the rim, as a share of the fragment's diameter


@dataclass(frozen=True, eq=False)
class Answer:
    positions: list[Position]
    labels: dict[str, str]  # of the fragments, by id
    remark: str = ""  # why there are none


def find(folder: Path, a: str, b: str | None = None, at: Sequence[tuple[float, float]] = (), count: int = 12) -> Answer:
    """`at` are points in source pixels: all on a's rim, or with `b`, on a's and on b's by turns."""
    if count < 1:
        raise ReconError(f"A count of {count} asks for nothing.", "Give 1 or more.")
    bench = Workbench(folder)
    now, ledger, searcher = bench.snapshot(), bench.ledger(), bench.searcher
    named = [ledger.find(name) for name in (a, b) if name is not None]
    if len(at) % len(named):
        raise ReconError("With two fragments, the points come in pairs.", "Give one on each rim, in the same order.")
    taps = [_tap(now, named[number % len(named)], point) for number, point in enumerate(at)]
    labels = {name: fragment.label for name, fragment in now.shapes.fragments.items()}
    if remark := why_not_searched(now, [fragment.id for fragment in named]):
        return Answer([], labels, remark)
    if b is None:
        found = searcher.around(now, named[0].id, count, taps, STRETCH * now.shapes.typical_diameter)
    elif taps:
        found = searcher.pointed(now, list(zip(taps[::2], taps[1::2], strict=True)), count)
    else:
        found = searcher.between(now, named[0].id, named[1].id, count)
    return Answer(found, labels, "" if found else NONE_FOUND)


def why_not_searched(now: Snapshot, names: Sequence[str]) -> str:
    """In words, the decision that leaves nothing to find for this fragment, or for these two."""
    label = {name: now.shapes.fragments[name].label for name in names}
    if len(label) < len(names):
        raise ReconError(f"{label[names[0]]} cannot join itself.", "Choose two different fragments.")
    for one in (one for one in now.in_force if one.applies):
        is_excluded = one.kind == "exclude" and not label.keys().isdisjoint(one.ids)
        if is_excluded or (one.kind == "never" and set(one.ids) == label.keys()):
            return f"Decision {one.number} rules that out: {describe(one, lambda name: label.get(name, name))}."
    if len(names) == 2 and now.answered.bodies.connected(*names):
        return f"Your decisions already hold {' and '.join(label.values())} in one position."
    return ""


def _tap(now: Snapshot, fragment: Fragment, point: tuple[float, float]) -> Tap:
    away = shapely.LinearRing(fragment.outline).distance(shapely.Point(point))
    if not away <= _FARTHEST_POINT * diameter(fragment.outline):
        middle = "{:.0f},{:.0f}".format(*centroid(fragment.outline))
        raise ReconError(
            f"The point {point[0]:g},{point[1]:g} is not on the rim of {fragment.label}.",
            f"Give pixels of {fragment.source}, from its top left corner. The fragment's middle is at {middle}.",
        )
    return fragment.id, complex(*apply(now.shapes.to_local[fragment.id], np.array([point]))[0])
