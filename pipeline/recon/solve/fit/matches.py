"""Matches between groups. One match is a pose with every tie that it makes, so a notch counts two or three."""

from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match.contact import SEAM
from recon.solve.fit.arrangement import Arrangement, in_order, no_ties


@dataclass(frozen=True, eq=False)
class Matches:
    """They name nodes rather than groups, so they stay true when a group moves in its plane."""

    lead: Array  # for each match, a SEAM row with two of its nodes at the pose that it gives them
    ties: Array  # sorted by owner
    owner: Array  # for each tie, the index of its match

    @classmethod
    def none(cls) -> "Matches":
        return cls.each_alone(no_ties())

    @classmethod
    def each_alone(cls, ties: Array) -> "Matches":
        return cls(ties, ties, np.arange(len(ties)))

    @classmethod
    def between(cls, bodies: Arrangement, ties: Array) -> "Matches":
        """One for each two `bodies` that the ties connect where they lie."""
        ends = np.sort([bodies.group[ties["a"]], bodies.group[ties["b"]]], axis=0)
        _, first, owner = np.unique(ends[0] * len(bodies.group) + ends[1], return_index=True, return_inverse=True)
        order = np.argsort(owner, kind="stable")
        return cls(bodies.as_placed(ties[first]), ties[order], owner[order])

    def __len__(self) -> int:
        return len(self.lead)

    def groups(self, layout: Arrangement) -> dict[str, Array]:
        return {end: layout.group[self.lead[end]] for end in "ab"}

    def picked(self, rows: Array) -> "Matches":
        """Those that a mask selects, or those at these indices and in their order."""
        numbers = np.full(len(self), -1)
        numbers[rows] = np.arange(len(numbers[rows]))
        inside = np.flatnonzero(numbers[self.owner] >= 0)
        inside = inside[np.argsort(numbers[self.owner[inside]], kind="stable")]
        return Matches(self.lead[rows], self.ties[inside], numbers[self.owner[inside]])

    def with_ties(self, ties: Array, owner: Array) -> "Matches":
        order = np.argsort(owners := np.append(self.owner, owner), kind="stable")
        return Matches(self.lead, np.concatenate([self.ties, ties], dtype=SEAM)[order], owners[order])

    def summed(self, values: Array) -> Array:
        """For each match, of a value for each tie."""
        return np.bincount(self.owner, values, len(self))


def joined_up(*parts: Matches) -> Matches:
    offsets = np.cumsum([0] + [len(part) for part in parts])
    shifted = [replace(part, owner=part.owner + offset) for part, offset in zip(parts, offsets, strict=False)]
    return Matches(
        in_order(np.concatenate([no_ties(), *(part.lead for part in parts)], dtype=SEAM)),
        np.concatenate([no_ties(), *(part.ties for part in parts)], dtype=SEAM),
        np.concatenate([np.empty(0, int), *(part.owner for part in shifted)]),
    )
