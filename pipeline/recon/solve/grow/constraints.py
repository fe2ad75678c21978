"""The expert's decisions, in the solver's own numbers and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.stretches import share_free
from recon.solve.fit.arrangement import Arrangement, pose_distance
from recon.solve.fit.contacts import pair_keys

SAME_JOIN = 0.16  # poses closer than this are one join to the eye
_CORNER = 5  # samples
_MOST_TILT = np.radians(50)  # "up" is given in eighths of a turn


def tilted(up: Array | complex, other: Array | complex) -> Array:
    """Whether two ways up disagree. Zero stands for unknown."""
    return (up * np.conj(other)).real < np.cos(_MOST_TILT) * np.abs(up * other)


def no_seams() -> Array:
    return np.empty(0, SEAM)


@dataclass(frozen=True, eq=False)
class NumberedConstraints:
    pins: Array = field(default_factory=no_seams)  # poses that hold, as measured SEAM rows with a < b
    pin_decisions: Sequence[int] = ()
    bans: Array = field(default_factory=no_seams)  # poses that never occur, with a < b
    ban_decisions: Sequence[int] = ()
    excluded: Sequence[tuple[int, int]] = ()  # decision, fragment
    edges: Sequence[tuple[int, Array]] = ()  # decision, samples
    never: Sequence[tuple[int, int, int]] = ()  # decision, and two fragments that share no seam
    together: Sequence[tuple[int, Array]] = ()  # decision, fragments
    ups: Sequence[tuple[int, int, complex]] = ()  # decision, fragment, and the way to the top of the wall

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
        unusable = share_free(shapes.start, seams, self.usable_rim(shapes.start)) < 0.6
        return self.banned(seams) | self.never_joined(seams) | unusable

    def never_joined(self, seams: Array) -> Array:
        """Corners may touch."""
        pairs = np.array([pair for _, *pair in self.never], int).reshape(-1, 2)
        return np.isin(pair_keys(seams["a"], seams["b"]), pair_keys(*pairs.T)) & (seams["a_length"] > _CORNER)

    def group_ups(self, layout: Arrangement) -> Array:
        """By group, the way up in its plane; zero where it is unknown."""
        ups = np.zeros(len(layout.group), complex)
        for _, fragment, up in self.ups:
            ups[layout.group[fragment]] += layout.turn[fragment] * up
        return ups

    def at_odds(self, layout: Arrangement) -> Array:
        """Rows of two fragments in one group that cannot both be upright."""
        fragments = np.array([fragment for _, fragment, _ in self.ups], int)
        ups = layout.turn[fragments] * np.array([up for _, _, up in self.ups])
        wrong = (layout.group[fragments, None] == layout.group[fragments]) & tilted(ups[:, None], ups)
        return fragments[np.argwhere(np.triu(wrong))]

    def offenders(self, shapes: Shapes, layout: Arrangement) -> Array:
        """Fragments that lie against a decision."""
        wrong = (self.bans[layout.holds(self.bans, SAME_JOIN)], layout.joins[self.forbidden(shapes, layout.joins)])
        return np.unique(
            np.concatenate([*(seams[end] for seams in wrong for end in "ab"), self.at_odds(layout).ravel()])
        )

    def extended(self, pins: Array, bans: Array) -> "NumberedConstraints":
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
