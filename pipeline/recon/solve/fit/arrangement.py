"""The layout while it is being worked out. Fragments are numbers, and lengths are spans."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.contact import SEAM
from recon.match.stretches import left_free

Edges = Array | dict[str, Array]  # anything with the columns "a" and "b"


@dataclass(frozen=True, eq=False)
class Arrangement:
    group: Array  # for each fragment, the lowest-numbered fragment of its group
    turn: Array  # with `shift`, each fragment's pose in its group's plane
    shift: Array
    joins: Array  # SEAM rows
    odds: Array  # for each join, the log-odds of the match that made it

    @classmethod
    def scattered(cls, count: int) -> "Arrangement":
        return cls(np.arange(count), np.ones(count, complex), np.zeros(count, complex), np.empty(0, SEAM), np.empty(0))

    def pose(self, fragment: int) -> Pose:
        return Pose(complex(self.turn[fragment]), complex(self.shift[fragment]))

    def relative(self, a: Array, b: Array) -> tuple[Array, Array]:
        """The poses of fragments b in the frames of fragments a."""
        back = np.conj(self.turn[a])
        return back * self.turn[b], back * (self.shift[b] - self.shift[a])

    def members(self) -> tuple[Array, Array]:
        """Group g is order[first[g]:first[g + 1]]; returns (order, first)."""
        order = np.argsort(self.group, kind="stable")
        return order, np.searchsorted(self.group[order], np.arange(len(order) + 1))

    def holds(self, seams: Array, tolerance: float | Array) -> Array:
        """Which of these poses occur."""
        turn, shift = self.relative(seams["a"], seams["b"])
        apart = pose_distance(turn, shift, seams["turn"], seams["shift"])
        return (self.group[seams["a"]] == self.group[seams["b"]]) & (apart < tolerance)

    def keeping(self, kept: Array, pins: Edges) -> "Arrangement":
        """With only the joins masked by `kept`; groups fall apart where neither they nor the pins hold them."""
        group = components(len(self.group), self.joins[kept], pins)
        inside = group[self.joins["a"]] == group[self.joins["b"]]
        return replace(self, group=group, joins=self.joins[inside], odds=self.odds[inside])

    def without(self, fragments: Array, pins: Edges) -> "Arrangement":
        """With these fragments lifted out, each with whatever is pinned to it."""
        tied = components(len(self.group), pins)
        fragments = np.flatnonzero(np.isin(tied, tied[fragments]))
        return self.keeping(~(np.isin(self.joins["a"], fragments) | np.isin(self.joins["b"], fragments)), pins)

    def free_rim(self, start: Array) -> Array:
        """A mask of the samples that no join occupies."""
        return left_free(start, self.joins)


def pose_distance(turn: Array, shift: Array, other_turn: Array, other_shift: Array) -> Array:
    """Roughly how far apart two poses of a pair put the rims, the same whichever fragment is held still."""
    moved = np.minimum(abs(shift - other_shift), abs(shift / turn - other_shift / other_turn))
    return np.hypot(moved, abs(turn - other_turn) / 2)


def components(count: int, *edges: Edges) -> Array:
    """For each node, the lowest node that the seams connect it with."""
    a, b = (np.concatenate([seams[end] for seams in edges]) for end in "ab")
    labels = connected_components(coo_array((np.ones(len(a)), (a, b)), shape=(count, count)), directed=False)[1]
    return np.unique(labels, return_index=True)[1][labels]


def bridges(count: int, seams: Edges) -> Array:
    """Which seams lie on no loop."""
    around: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for index, (a, b) in enumerate(zip(seams["a"].tolist(), seams["b"].tolist(), strict=True)):
        around[a].append((b, index))
        around[b].append((a, index))
    depth, highest, found = [-1] * count, [0] * count, np.zeros(len(seams["a"]), bool)
    for root in range(count):
        stack = [(root, -1, iter(around[root]))] if depth[root] < 0 else []
        depth[root] = max(depth[root], 0)
        while stack:
            node, entered_by, onward = stack[-1]
            other, index = next(onward, (-1, -1))
            if other < 0:
                stack.pop()
                if stack:
                    found[entered_by] = highest[node] == depth[node]
                    highest[stack[-1][0]] = min(highest[stack[-1][0]], highest[node])
            elif depth[other] < 0:
                depth[other] = highest[other] = len(stack)
                stack.append((other, index, iter(around[other])))
            elif index != entered_by:
                highest[node] = min(highest[node], depth[other])
    return found
