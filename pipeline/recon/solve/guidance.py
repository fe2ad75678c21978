"""The expert's decisions, in the solver's own numbers and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.contact import SEAM
from recon.match.rim import Shapes
from recon.match.stretches import share_free
from recon.solve.arrangement import Arrangement, pose_distance
from recon.solve.contacts import pair_keys

SAME_JOIN = 0.16  # poses closer than this are one join to the eye


def no_seams() -> Array:
    return np.empty(0, SEAM)


@dataclass(frozen=True, eq=False)
class Guidance:
    pins: Array = field(default_factory=no_seams)  # poses that hold, as measured SEAM rows with a < b
    pin_decisions: Sequence[int] = ()
    bans: Array = field(default_factory=no_seams)  # poses that never occur, with a < b
    ban_decisions: Sequence[int] = ()
    excluded: Sequence[tuple[int, int]] = ()  # decision, fragment
    edges: Sequence[tuple[int, Array]] = ()  # decision, samples

    def usable_rim(self, start: Array) -> Array:
        usable = np.ones(start[-1], bool)
        for _, fragment in self.excluded:
            usable[start[fragment] : start[fragment + 1]] = False
        for _, samples in self.edges:
            usable[samples] = False
        return usable

    def banned(self, seams: Array) -> Array:
        """Which seams have a rejected pose."""
        seams = in_order(seams)
        keys, found = pair_keys(seams["a"], seams["b"]), np.zeros(len(seams), bool)
        suspects = np.flatnonzero(np.isin(keys, pair_keys(self.bans["a"], self.bans["b"])))
        row, ban = np.nonzero(keys[suspects, None] == pair_keys(self.bans["a"], self.bans["b"]))
        near, bans = seams[suspects[row]], self.bans[ban]
        found[suspects[row[pose_distance(near["turn"], near["shift"], bans["turn"], bans["shift"]) < SAME_JOIN]]] = True
        return found

    def refused_pair(self, seams: Array) -> Array:
        """Which seams are between two fragments that were tried and rejected, at whatever pose."""
        return np.isin(pair_keys(seams["a"], seams["b"]), pair_keys(self.bans["a"], self.bans["b"]))

    def forbidden(self, shapes: Shapes, seams: Array) -> Array:
        return self.banned(seams) | (share_free(shapes.start, seams, self.usable_rim(shapes.start)) < 0.6)

    def offenders(self, shapes: Shapes, layout: Arrangement) -> Array:
        """Fragments that lie against a rejection, an exclusion or a wall's edge."""
        wrong = (self.bans[layout.holds(self.bans, SAME_JOIN)], layout.joins[self.forbidden(shapes, layout.joins)])
        return np.unique(np.concatenate([seams[end] for seams in wrong for end in "ab"]))

    def extended(self, pins: Array, bans: Array) -> "Guidance":
        """With what the user's rules came to, which counts as decision 0."""
        return replace(
            self,
            pins=np.concatenate([self.pins, in_order(pins)], dtype=SEAM),
            pin_decisions=[*self.pin_decisions, *[0] * len(pins)],
            bans=np.concatenate([self.bans, in_order(bans)], dtype=SEAM),
            ban_decisions=[*self.ban_decisions, *[0] * len(bans)],
        )


def in_order(seams: Array) -> Array:
    """With a < b."""
    seams, backwards = seams.copy(), seams["a"] > seams["b"]
    seams[backwards] = reversed_seams(seams[backwards])
    return seams
