"""Sorting a collection by wear, so that fresh and eroded pieces each get their own usual gap.

One rim's look is only a hint. Two classes are kept apart where their likeliest pairs, too, fit differently.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.match.encoder import GAP_FLOOR
from recon.match.gauge import gauge_gap
from recon.match.rim import WIDE_GAP, Rim

_FEWEST = 6  # fragments in a class
_OTHER_LOOK, _OTHER_GAP = np.log(2.5), np.log(2.5)


@dataclass(frozen=True, eq=False)
class WearClasses:
    looks: Array  # the middle of each class, as `_looks` measures it
    gaps: Array

    @classmethod
    def of(cls, rims: Sequence[Rim]) -> "WearClasses":
        looks = _looks(rims)
        order = np.argsort(looks, kind="stable")
        halves = np.split(order, [_best_cut(looks[order])])
        if len(halves[0]) and np.median(looks[halves[1]]) - np.median(looks[halves[0]]) > _OTHER_LOOK:
            fresher, older = (cls.of([rims[number] for number in np.sort(half)]) for half in halves)
            narrow, wide = max(fresher.gaps.min(), 0), older.gaps.max()
            if wide >= WIDE_GAP and np.log((wide + GAP_FLOOR) / (narrow + GAP_FLOOR)) > _OTHER_GAP:
                return cls(np.append(fresher.looks, older.looks), np.append(fresher.gaps, older.gaps))
        return cls(np.median(looks, keepdims=True), np.array([gauge_gap(rims)]))

    def gaps_of(self, rims: Sequence[Rim]) -> Array:
        return self.gaps[abs(_looks(rims)[:, None] - self.looks).argmin(axis=1)]

    def leave_out(self, rims: Sequence[Rim]) -> bool:
        """Whether these newcomers look like a class of their own."""
        return len(rims) >= _FEWEST and bool(abs(np.median(_looks(rims)) - self.looks).min() > _OTHER_LOOK)


def _looks(rims: Sequence[Rim]) -> Array:
    return np.log([rim.encoding.gap + GAP_FLOOR for rim in rims])


def _best_cut(ordered: Array) -> int:
    """Where sorted values fall into the two most distinct parts; 0 where they are too few."""
    cuts = np.arange(_FEWEST, len(ordered) - _FEWEST + 1)
    below = np.cumsum(ordered - ordered.mean())[cuts - 1]
    return int(cuts[(below**2 / (cuts * (len(ordered) - cuts))).argmax()]) if len(cuts) else 0
