"""One lot as a problem for clingo: its groups as bodies, the best matches of each, and the loops among those."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.search import ranked_within
from recon.solve.clingo.propagator import Link
from recon.solve.drafts.wall import Wall
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.matches import Matches
from recon.solve.grow import facts, weighing
from recon.solve.grow.grower import Grower
from recon.solve.grow.loops import Loops
from recon.solve.grow.space import GroupSpace, holding

_MATCHES_FOR_EACH = 14
_BELONGING = 6.0  # log-odds gained by a body that finds any place in its lot
_LEAST_GAIN, _SLIVER, _WORST_SLIVER = 0.5, -1.0, 3.0


@dataclass(frozen=True, eq=False)
class Problem:
    names: list[str]  # of the bodies, quoted
    members: list[Array]
    matches: Matches  # with the odds that each has on its own
    weights: Array
    links: list[Link]
    space: GroupSpace
    wall: Wall
    loops: Loops
    gains: Array  # of each loop
    fixed_facts: str  # all but the weights of the matches

    def facts(self, weights: Array) -> str:
        ends = np.array([link[:2] for link in self.links]).T
        return "\n".join([*facts.match_facts(self.names, ends[0], ends[1], weights), self.fixed_facts])

    def held_by(self, drafts: Array) -> Array:
        """(drafts, matches): which poses each draft has, whether or not it chose that very match."""
        return np.array([holding(self.links, np.flatnonzero(draft), self.space) for draft in drafts])


def pose_problem(grower: Grower, layout: Arrangement, matches: Matches, merits: Array) -> Problem:
    """`matches` are the weighed ones between the groups of one lot."""
    likeliest, offered = np.argsort(-matches.odds, kind="stable"), np.zeros(len(matches), bool)
    offered[likeliest] = ranked_within({"a": matches.a[likeliest], "b": matches.b[likeliest]}, _MATCHES_FOR_EACH)
    matches, merits, shapes = matches.only(offered), merits[offered], grower.bank.shapes
    groups, ends = np.unique([matches.a, matches.b], return_inverse=True)
    members, names = [np.flatnonzero(layout.group == group) for group in groups], [grower.names[g] for g in groups]
    space = GroupSpace(shapes, layout, members, grower.constraints.group_ups(layout)[groups])
    rows = zip(*ends.reshape(2, -1).tolist(), matches.turn.tolist(), matches.shift.tolist(), strict=True)
    links = [space.link(a, b, Pose(*motion)) for a, b, *motion in rows]
    wall = Wall(grower.bank, layout, members, space, grower.constraints)
    loops, gains = _loops(grower, layout, matches, merits)
    closing = np.flatnonzero(gains > _LEAST_GAIN)
    lines = [
        *wall.facts(names),
        *facts.seam_facts(grower.names, matches.seams, matches.owner),
        *facts.rim_facts("uses", shapes.start, matches.seams, matches.owner),
        *facts.loop_facts(shapes.start, loops, closing, np.arange(len(matches)), gains),
        *(f"conflict({m},{n})." for m, n in _conflicts(links, space, loops, gains)),
        *(
            f"sliver({loops.first[k]},{loops.second[k]},{facts.weight(min(-gains[k], _WORST_SLIVER))})."
            for k in np.flatnonzero(np.isfinite(gains) & (gains < _SLIVER))
        ),
    ]
    return Problem(names, members, matches, merits + _BELONGING, links, space, wall, loops, gains, "\n".join(lines))


def _loops(grower: Grower, layout: Arrangement, matches: Matches, merits: Array) -> tuple[Loops, Array]:
    """One loop for each two matches that make a further seam, and what that seam adds."""
    everything = np.arange(len(matches))
    loops = grower.loop_finder.find(layout, matches, everything, everything)
    gains = weighing.merit(*weighing.merit_features(grower.bank.shapes, layout, loops.joint)) - merits[loops.second]
    pairs = np.sort([loops.first, loops.second], axis=0)
    _, first, pair = np.unique(pairs[0] * len(matches) + pairs[1], return_index=True, return_inverse=True)
    mean, kept = (np.bincount(pair, gains) / np.bincount(pair))[pair], np.isin(np.arange(len(gains)), first)
    mean[grower.ruled_out(None, loops.joint)] = -np.inf
    closing = loops.closing[kept[loops.joint.owner]]
    return replace(
        loops, first=loops.first[kept], second=loops.second[kept], joint=loops.joint.only(kept), closing=closing
    ), mean[kept]


def _conflicts(links: list[Link], space: GroupSpace, loops: Loops, gains: Array) -> Iterator[tuple[int, int]]:
    """Two matches of one body that put their other bodies in one place, or lead to a seam that was ruled out."""
    yield from zip(loops.first[np.isinf(gains)].tolist(), loops.second[np.isinf(gains)].tolist(), strict=True)
    around: list[list[tuple[int, int, Pose]]] = [[] for _ in space.radii]
    for number, (a, b, pose) in enumerate(links):
        around[a].append((number, b, pose))
        around[b].append((number, a, pose.inverse()))
    for own in around:
        for (m, a, one), (n, b, other) in combinations(own, 2):
            near = abs(one.shift - other.shift) < space.radii[a] + space.radii[b]
            if a == b or (near and space.clash(a, b, one.inverse() @ other)):
                yield m, n
