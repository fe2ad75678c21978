"""Sorting a collection by wear, so that fresh and eroded pieces each get their own usual gap.

One rim's look is only a hint. Two classes are kept apart where their likeliest pairs, too, fit differently.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match import search
from recon.match.bank import NARROW_GAP, WIDE_GAP
from recon.match.encoder import GAP_FLOOR
from recon.match.gauge import gauge_gap
from recon.match.rim import Rim, pack

_FEWEST = 6  # fragments in a class
_SAMPLE, _WIDER, _WIDEST, _AS_GOOD = 80, 1.28, 0.07, 0.96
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
        return cls(np.median(looks, keepdims=True), np.array([_gauged(rims)]))

    def gaps_of(self, rims: Sequence[Rim]) -> Array:
        return self.gaps[abs(_looks(rims)[:, None] - self.looks).argmin(axis=1)]

    def leave_out(self, rims: Sequence[Rim]) -> bool:
        """Whether these newcomers look like a class of their own."""
        return len(rims) >= _FEWEST and bool(abs(np.median(_looks(rims)) - self.looks).min() > _OTHER_LOOK)


def _gauged(rims: Sequence[Rim]) -> float:
    """Among many fragments the likeliest pairs are false ones that happen to fit well, so the gauge reads low.

    Wider gaps are then tried on a sample, and the one is taken at which the seam scorer finds most to convince it.
    """
    gap = gauge_gap(rims)
    if len(rims) <= search.EXHAUSTIVE_UP_TO or gap < 1.5 * NARROW_GAP:
        return gap
    bank, asking = pack(rims, gap), np.arange(len(rims)) % (len(rims) // _SAMPLE) == 0
    tasks = search.plan(rims, bank, asking, np.ones(bank.shapes.start[-1], bool), False, 1)

    def conviction(width: float) -> float:
        scores = (search.run(replace(task, gaps=0 * task.gaps + width))[0]["score"] for task in tasks)
        return sum(np.logaddexp(0, np.minimum(some, 8) - 2).sum() for some in scores)

    widths = [width for step in range(4) if (width := gap * _WIDER**step) < _WIDEST] or [gap]
    convictions = np.array(list(map(conviction, widths)))
    return round(widths[int(np.argmax(convictions > _AS_GOOD * convictions.max()))], 4)


def _looks(rims: Sequence[Rim]) -> Array:
    return np.log([rim.encoding.gap + GAP_FLOOR for rim in rims])


def _best_cut(ordered: Array) -> int:
    """Where sorted values fall into the two most distinct parts; 0 where they are too few."""
    cuts = np.arange(_FEWEST, len(ordered) - _FEWEST + 1)
    below = np.cumsum(ordered - ordered.mean())[cuts - 1]
    return int(cuts[(below**2 / (cuts * (len(ordered) - cuts))).argmax()]) if len(cuts) else 0
