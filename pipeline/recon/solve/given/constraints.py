"""The expert's decisions, in the solver's own numbers and units."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.stretches import share_free
from recon.solve.fit.arrangement import Arrangement, is_among, is_place, no_ties, pair_keys

_REFUSED_PLACE = 0.45  # spans; wider than one position, or a refused place would come back a little turned
_CORNER = 5  # samples
_MOST_TILT = np.radians(50)  # "up" is given in eighths of a turn


def tilted(up: Array | complex, other: Array | complex) -> Array:
    """Whether two ways up disagree. Zero stands for unknown."""
    return (up * np.conj(other)).real < np.cos(_MOST_TILT) * np.abs(up * other)


@dataclass(frozen=True, eq=False)
class NumberedConstraints:
    pins: Array = field(default_factory=no_ties)  # poses that hold, as measured ties
    pin_decisions: Sequence[int] = ()
    bans: Array = field(default_factory=no_ties)  # poses that never occur
    ban_decisions: Sequence[int] = ()
    excluded: Sequence[tuple[int, int]] = ()  # decision, fragment
    edges: Sequence[tuple[int, Array]] = ()  # decision, samples
    never: Sequence[tuple[int, int, int]] = ()  # decision, and two fragments that share no seam
    together: Sequence[tuple[int, Array]] = ()  # decision, fragments
    ups: Sequence[tuple[int, int, complex]] = ()  # decision, fragment, and the way to the top of the wall
    pictures: Sequence[int] = ()  # their nodes; each is taken to hang the right way up

    def usable_rim(self, start: Array) -> Array:
        usable = np.ones(start[-1], bool)
        for _, fragment in self.excluded:
            usable[start[fragment] : start[fragment + 1]] = False
        for _, samples in self.edges:
            usable[samples] = False
        return usable

    def forbidden(self, shapes: Shapes, ties: Array) -> Array:
        """Which ties go against a decision."""
        placed, wrong = is_place(ties), is_among(ties, self.bans) | self.never_joined(ties)
        wrong[placed] |= is_among(ties[placed], self.bans, _REFUSED_PLACE)
        wrong[placed] |= np.isin(ties["a"][placed], [fragment for _, fragment in self.excluded])
        if self.excluded or self.edges:
            wrong[~placed] |= share_free(shapes.start, ties[~placed], self.usable_rim(shapes.start)) < 0.6
        return wrong & ~is_among(ties, self.pins)

    def never_joined(self, seams: Array) -> Array:
        """Corners may touch."""
        a, b = np.array([pair for _, *pair in self.never], int).reshape(-1, 2).T
        return np.isin(pair_keys(seams), pair_keys({"a": a, "b": b})) & (seams["a_length"] > _CORNER)

    def group_ups(self, layout: Arrangement) -> Array:
        """By group, the way up in its plane; zero where it is unknown."""
        ups = np.zeros(len(layout.group), complex)
        for _, fragment, up in self.ups:
            ups[layout.group[fragment]] += layout.turn[fragment] * up
        for picture in self.pictures if self.ups else ():
            ups[layout.group[picture]] = layout.turn[picture] * -1j
        return ups

    def at_odds(self, layout: Arrangement) -> Array:
        """Rows of two fragments in one group that cannot both be upright."""
        fragments = np.array([fragment for _, fragment, _ in self.ups], int)
        ups = layout.turn[fragments] * np.array([up for _, _, up in self.ups])
        wrong = (layout.group[fragments, None] == layout.group[fragments]) & tilted(ups[:, None], ups)
        return fragments[np.argwhere(np.triu(wrong))]

    def offences(self, shapes: Shapes, layout: Arrangement) -> Array:
        """Rows of two nodes that lie against a decision."""
        wrong = self.bans[layout.holds(self.bans, SAME_POSITION)], layout.ties[self.forbidden(shapes, layout.ties)]
        return np.vstack([*(np.column_stack([ties["a"], ties["b"]]) for ties in wrong), self.at_odds(layout)])

    def extended(
        self, pins: Array, bans: Array, numbers: Sequence[Sequence[int]] | None = None
    ) -> "NumberedConstraints":
        """`numbers` are the decisions behind each of the two. What the user's rules came to counts as decision 0."""
        of_pins, of_bans = numbers or ([0] * len(pins), [0] * len(bans))
        return replace(
            self,
            pins=np.concatenate([self.pins, pins], dtype=SEAM),
            pin_decisions=[*self.pin_decisions, *of_pins],
            bans=np.concatenate([self.bans, bans], dtype=SEAM),
            ban_decisions=[*self.ban_decisions, *of_bans],
        )

    def only_bans(self, kept: Array) -> "NumberedConstraints":
        return replace(self, bans=self.bans[kept], ban_decisions=np.array(self.ban_decisions, int)[kept].tolist())
