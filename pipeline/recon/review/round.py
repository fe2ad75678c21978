"""The order in which to look at each group's sheet: first where a join is likeliest to be found."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from recon.core.constraints import Constraints
from recon.layout import Layout
from recon.review.answered import Answered, Refusals
from recon.review.posed_layout import posed_layout
from recon.review.shapes import Shapes


@dataclass(frozen=True)
class Stop:
    fragment: str  # the group's largest
    size: int
    key: str  # changes when the group's members do


def plan_round(layout: Layout, shapes: Shapes, constraints: Constraints, now: Answered) -> list[Stop]:
    posed, refused, names = posed_layout(layout, shapes), Refusals(shapes, constraints), list(shapes.fragments)
    group = np.unique([now.groups[name] for name in names], return_inverse=True)[1]
    chance = np.where(group[posed.a] == group[posed.b], 0, np.minimum(posed.probability, 0.99))
    for row in (row for pair in refused.concerns() for row in posed.rows.get(pair, ())):
        chance[row] *= not refused.holds(posed.suggestions[row].a, posed.suggestions[row].b, posed.poses[row])
    none_right = sum(np.bincount(group[end], np.log1p(-chance), len(names)) for end in (posed.a, posed.b))
    members, excluded = defaultdict(list), {one.fragment for one in constraints.excluded}
    for name, number in zip(names, group.tolist(), strict=True):
        if name not in excluded:
            members[number].append(name)
    ordered = sorted(members, key=lambda number: (np.asarray(none_right)[number], -len(members[number])))
    return [_stop(shapes, members[number]) for number in ordered]


def _stop(shapes: Shapes, names: list[str]) -> Stop:
    key = hashlib.sha256(ascii(sorted(names)).encode()).hexdigest()[:12]
    return Stop(max(names, key=shapes.diameter.__getitem__), len(names), key)
