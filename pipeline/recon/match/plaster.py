"""What the register says for and against a seam. The weights are the answer of asp/register.lp, as arrays."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recon.arrays import Array

CELLS = ("mortar", "thickness", "axis")
MOST_PERCENT, MOST_DEGREES = 100, 90  # a greater difference of thickness counts as this one


class Verdicts(NamedTuple):
    """Indexed by a cell's case: 2 * mortar + whether the other's differs; percent; degrees. The last is for no case."""

    worth: Array  # log-odds
    contradicts: Array


@dataclass(frozen=True, eq=False)
class Plaster:
    mortar: Array  # for each fragment, a number from 0; or -1
    thickness: Array  # NaN where it is unknown
    axis: Array  # a complex number of length 1 in the fragment's own frame; or 0
    verdicts: tuple[Verdicts, ...] = ()  # for each of the `CELLS`
    ruled_out_by: int = len(CELLS) + 1  # so many cells that contradict
    once_per_merge: float = 0.0  # log-odds

    def excerpt(self, fragments: Array) -> "Plaster":
        """With those fragments numbered from 0."""
        return replace(
            self, mortar=self.mortar[fragments], thickness=self.thickness[fragments], axis=self.axis[fragments]
        )

    def cases(self, a: Array, b: Array, turn: Array | complex = 0j) -> list[Array]:
        """For each of the `CELLS`, with b turned in the frame of a. It is -1 where a cell or the turn is unknown."""
        mortar = np.where(
            np.minimum(self.mortar[a], self.mortar[b]) < 0, -1, 2 * self.mortar[a] + (self.mortar[a] != self.mortar[b])
        )
        thicker = 100 * np.expm1(abs(np.log(self.thickness[a] / self.thickness[b])))
        percent = np.nan_to_num(np.minimum(np.rint(thicker), MOST_PERCENT), nan=-1).astype(int)
        between = (turn * self.axis[b] * self.axis[a].conj()) ** 2  # squared, since an axis points both ways
        return [mortar, percent, np.where(between, np.rint(abs(np.angle(between, deg=True)) / 2), -1).astype(int)]

    def terms(self, seams: Array) -> Array:
        """(seams, cells): log-odds."""
        cases = self.cases(seams["a"], seams["b"], seams["turn"])
        return np.column_stack([one.worth[case] for one, case in zip(self.verdicts, cases, strict=True)])

    def worth(self, seams: Array) -> Array:
        return self.terms(seams).sum(axis=1)

    def contradictions(self, a: Array, b: Array, turn: Array | complex = 0j) -> Array:
        """A mask of (pairs, cells)."""
        cases = self.cases(a, b, turn)
        return np.column_stack([one.contradicts[case] for one, case in zip(self.verdicts, cases, strict=True)])

    def allows(self, a: Array, b: Array, turn: Array | complex = 0j) -> Array:
        """Masks the pairs that are worth trying: at that turn, or else at any."""
        return self.contradictions(a, b, turn).sum(axis=1) < self.ruled_out_by
