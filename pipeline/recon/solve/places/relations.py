"""How candidate places stand to one another: which overlap, which a seam links, and which are rivals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from recon.arrays import Array
from recon.geometry.poses import as_points
from recon.geometry.shapes import solid
from recon.match.align import measure_all
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.contour import FINE
from recon.solve.fit.arrangement import components, pose_distance
from recon.solve.fit.contacts import pair_keys
from recon.solve.fit.group_pose import SHORTEST_CONTACT
from recon.solve.grow.constraints import NumberedConstraints
from recon.solve.places.spots import SAME_PLACE, Spot

_MOST_OVERLAP = 0.12  # of the smaller one's area


@dataclass(frozen=True, eq=False)
class Relations:
    """Rows hold the numbers of spots."""

    conflicts: Array  # pairs that overlap, or go against a decision
    touching: Array  # pairs that would share a seam
    links: Array  # a seam, then the spots of its two fragments between which it holds
    spread: Array  # for each spot, the first of those that the layout's own joins link it with


def relate(
    shapes: Shapes, spots: Sequence[Spot], seams: Array, sure: Array, constraints: NumberedConstraints
) -> Relations:
    """`sure` masks the seams that are joins already."""
    fragment, wall = np.array([(spot.fragment, spot.wall) for spot in spots]).T
    turn, shift = np.array([spot.pose for spot in spots]).T
    rims = (shapes.points[FINE * shapes.start[f] : FINE * shapes.start[f + 1] : 2 * FINE] for f in fragment)
    outlines = np.array([solid(as_points(spot.pose.move(rim))) for spot, rim in zip(spots, rims, strict=True)])
    p, q = shapely.STRtree(outlines).query(outlines, "dwithin", 0.12)
    p, q = np.array([p, q])[:, (fragment[p] < fragment[q]) & (wall[p] == wall[q])]
    near = np.zeros(len(p), SEAM)
    near["a"], near["b"] = fragment[p], fragment[q]
    near["turn"], near["shift"] = turn[q] / turn[p], (shift[q] - shift[p]) / turn[p]
    measure_all(shapes, near)
    shared = shapely.area(shapely.intersection(outlines[p], outlines[q]))
    overlapping = shared > _MOST_OVERLAP * np.minimum(shapely.area(outlines[p]), shapely.area(outlines[q]))
    pinned = np.isin(pair_keys(near["a"], near["b"]), pair_keys(constraints.pins["a"], constraints.pins["b"]))
    touching = np.minimum(near["a_length"], near["b_length"]) >= SHORTEST_CONTACT
    wrong = (overlapping & ~pinned) | (constraints.forbidden(shapes, near) & touching)

    of = defaultdict(list)
    for number, owner in enumerate(fragment.tolist()):
        of[owner].append(number)
    rows = [(s, m, n) for s, (a, b) in enumerate(seams[["a", "b"]].tolist()) for m in of[a] for n in of[b]]
    s, m, n = np.array(rows, int).reshape(-1, 3).T
    apart = pose_distance(turn[n] / turn[m], (shift[n] - shift[m]) / turn[m], seams["turn"][s], seams["shift"][s])
    links = np.column_stack([s, m, n])[(wall[m] == wall[n]) & (apart < 1.5 * SAME_PLACE)]
    held = links[sure[links[:, 0]]]
    pairs = np.column_stack([p, q])
    spread = components(len(spots), {"a": held[:, 1], "b": held[:, 2]})
    return Relations(pairs[wrong], pairs[touching & ~wrong], links, spread)


def rivalry(spots: Sequence[Spot], relations: Relations, choice: Array, taken: Array) -> Array:
    """For each spot, the log of how many times its spread must share its odds with others of the same fragments.

    A repeated motif fits in each of its copies, except those that other fragments have `taken`.
    """
    spread, support = relations.spread, np.array([spot.support for spot in spots])
    conflicts = np.vstack([relations.conflicts, relations.conflicts[:, ::-1]])
    fragment = np.array([spot.fragment for spot in spots])
    members, of = defaultdict(set), defaultdict(list)
    for number, (owner, first) in enumerate(zip(fragment.tolist(), spread.tolist(), strict=True)):
        members[first].add(owner)
        of[owner].append(number)
    barred = {spread[p] for p, q in conflicts[taken[conflicts[:, 1]]].tolist() if fragment[q] not in members[spread[p]]}
    strengths: dict[tuple[int, int], float] = defaultdict(float)
    for own in of.values():
        for p in own:
            for q in own:
                if spread[p] != spread[q] and spread[q] not in barred and support[p] >= 0:
                    strengths[spread[p], spread[q]] += support[q]
    total = np.zeros(len(spots))
    for (first, other), strength in strengths.items():
        total[first] = np.logaddexp(total[first], strength - choice[other])
    return total[spread]
