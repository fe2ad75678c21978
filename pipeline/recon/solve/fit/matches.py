"""Matches between groups. One match is a pose with every seam that it makes, so a notch counts two or three."""

from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match.contact import SEAM


@dataclass(frozen=True, eq=False)
class Matches:
    """One entry of each array for a match, except `seams`, `owner` and `strain`, which have one for a seam."""

    a: Array  # groups
    b: Array
    turn: Array  # with `shift`, from b's plane to a's
    shift: Array
    lead: Array  # the candidate seam that led to it, as SEAM rows
    odds: Array
    seams: Array  # sorted by owner; a seam's fragment `a` is in its match's group `a`
    owner: Array
    strain: Array  # how far a seam would rather lie from where the match puts it

    @classmethod
    def none(cls) -> "Matches":
        numbers, poses, values, seams = (np.empty(0, kind) for kind in (np.dtype(int), complex, float, SEAM))
        return cls(numbers, numbers, poses, poses, seams, values, seams, numbers, values)

    def __len__(self) -> int:
        return len(self.a)

    def only(self, kept: Array) -> "Matches":
        """Those masked by `kept`."""
        inside = kept[self.owner]
        return self._picked(kept, inside, (np.cumsum(kept) - 1)[self.owner[inside]])

    def reordered(self, order: Array) -> "Matches":
        owner = np.argsort(order)[self.owner]
        rows = np.argsort(owner, kind="stable")
        return self._picked(order, rows, owner[rows])

    def _picked(self, which: Array, rows: Array, owner: Array) -> "Matches":
        each = (values[which] for values in (self.a, self.b, self.turn, self.shift, self.lead, self.odds))
        a, b, turn, shift, lead, odds = each
        return Matches(a, b, turn, shift, lead, odds, self.seams[rows], owner, self.strain[rows])

    def bounds(self) -> Array:
        """Match m has seams[bounds[m]:bounds[m + 1]]."""
        return np.searchsorted(self.owner, np.arange(len(self) + 1))

    def any_seam(self, mask: Array) -> Array:
        return np.bincount(self.owner, mask, len(self)) > 0


def joined_up(parts: list[Matches]) -> Matches:
    offsets = np.cumsum([0] + [len(part) for part in parts])
    parts = [replace(part, owner=part.owner + offset) for part, offset in zip(parts, offsets, strict=False)]
    return Matches(**{k: np.concatenate([vars(p)[k] for p in parts], dtype=v.dtype) for k, v in vars(parts[0]).items()})
