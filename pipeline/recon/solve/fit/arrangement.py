"""The layout while it is being worked out. Lengths are spans.

Its *nodes* are the fragments, numbered from 0, and after them the old pictures. A *tie* between two nodes is a SEAM
row with a < b: a seam between two fragments, or the place of fragment a on picture b.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION, Pose, pose_distance
from recon.match.align import reversed_seams
from recon.match.contact import SEAM
from recon.match.stretches import left_free

Edges = Array | dict[str, Array]  # anything with the columns "a" and "b"
NO_RIM = -1  # a place's `a_from`


@dataclass(frozen=True, eq=False)
class Arrangement:
    group: Array  # for each node, the lowest node of its group
    turn: Array  # with `shift`, each node's pose in its group's plane
    shift: Array
    ties: Array  # one for each two nodes that touch, at the pose where it fits best

    @classmethod
    def scattered(cls, count: int) -> "Arrangement":
        return cls(np.arange(count), np.ones(count, complex), np.zeros(count, complex), no_ties())

    @property
    def joins(self) -> Array:
        return self.ties[~is_place(self.ties)]

    @property
    def merges(self) -> int:
        return len(self.group) - len(np.unique(self.group))

    def pose(self, node: int) -> Pose:
        return Pose(complex(self.turn[node]), complex(self.shift[node]))

    def relative(self, a: Array, b: Array) -> tuple[Array, Array]:
        """The poses of nodes b in the frames of nodes a."""
        back = np.conj(self.turn[a])
        return back * self.turn[b], back * (self.shift[b] - self.shift[a])

    def as_placed(self, ties: Array) -> Array:
        """The same pairs, at the poses that the layout gives them."""
        ties = ties.copy()
        ties["turn"], ties["shift"] = self.relative(ties["a"], ties["b"])
        return ties

    def motions(self, ties: Array) -> tuple[Array, Array]:
        """For each tie, the motion from the plane of b's group to that of a's which makes it hold."""
        a, b = ties["a"], ties["b"]
        turn = self.turn[a] * ties["turn"] * np.conj(self.turn[b])
        return turn, self.turn[a] * ties["shift"] + self.shift[a] - turn * self.shift[b]

    def members(self, fragments: int) -> tuple[Array, Array]:
        """Group g has the fragments order[first[g]:first[g + 1]]; returns (order, first)."""
        order = np.argsort(self.group[:fragments], kind="stable")
        return order, np.searchsorted(self.group[order], np.arange(len(self.group) + 1))

    def holds(self, ties: Array, tolerance: float | Array = SAME_POSITION) -> Array:
        """Which of these poses occur."""
        apart = pose_distance(*self.relative(ties["a"], ties["b"]), ties["turn"], ties["shift"])
        return (self.group[ties["a"]] == self.group[ties["b"]]) & (apart < tolerance)

    def regrouped(self, group: Array) -> "Arrangement":
        """Into these smaller groups, without the ties between them."""
        return replace(self, group=group, ties=self.ties[group[self.ties["a"]] == group[self.ties["b"]]])

    def keeping(self, kept: Array, pins: Edges) -> "Arrangement":
        """Groups fall apart where neither the ties masked by `kept` nor the pins hold them."""
        return self.regrouped(components(len(self.group), self.ties[kept], pins))

    def without(self, nodes: Array, pins: Edges) -> "Arrangement":
        """With these lifted out, each with whatever is pinned to it."""
        pinned = components(len(self.group), pins)
        lifted = np.isin(pinned, pinned[np.asarray(nodes, int)])
        return self.keeping(~(lifted[self.ties["a"]] | lifted[self.ties["b"]]), pins)

    def patched(self, other: "Arrangement", nodes: Array) -> "Arrangement":
        """With the other's groups for the nodes in this mask, which splits no group of either."""
        ties = np.concatenate([self.ties[~nodes[self.ties["a"]]], other.ties[nodes[other.ties["a"]]]], dtype=SEAM)
        group, turn, shift = (np.where(nodes, vars(other)[k], vars(self)[k]) for k in ("group", "turn", "shift"))
        return Arrangement(group, turn, shift, ties)

    def free_rim(self, start: Array) -> Array:
        """A mask of the samples that no join occupies."""
        return left_free(start, self.joins)


def no_ties() -> Array:
    return np.empty(0, SEAM)


def is_place(ties: Array) -> Array:
    return ties["a_from"] == NO_RIM


def contact_length(ties: Array) -> Array:
    """In samples."""
    return np.minimum(ties["a_length"], ties["b_length"])


def in_order(seams: Array) -> Array:
    """With a < b."""
    seams, backwards = seams.copy(), seams["a"] > seams["b"]
    seams[backwards] = reversed_seams(seams[backwards])
    return seams


def pair_keys(ties: Edges) -> Array:
    """One number for each unordered pair."""
    return np.minimum(ties["a"], ties["b"]).astype(np.int64) << 32 | np.maximum(ties["a"], ties["b"])


def same_positions(ties: Array, others: Array, tolerance: float = SAME_POSITION) -> tuple[Array, Array]:
    """The indices of each tie and each of the others that have one pair at one position. Both have a < b."""
    order = np.argsort(pair_keys(others), kind="stable")
    first, last = (np.searchsorted(pair_keys(others)[order], pair_keys(ties), side) for side in ("left", "right"))
    own = np.repeat(np.arange(len(ties)), last - first)
    theirs = order[np.arange(len(own)) - np.repeat(np.cumsum(last - first) - last, last - first)]
    near = pose_distance(ties["turn"][own], ties["shift"][own], others["turn"][theirs], others["shift"][theirs])
    return own[near < tolerance], theirs[near < tolerance]


def is_among(ties: Array, others: Array, tolerance: float = SAME_POSITION) -> Array:
    return np.bincount(same_positions(ties, others, tolerance)[0], minlength=len(ties)) > 0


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
