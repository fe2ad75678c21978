"""The usual gap of a collection, and a wider one for its eroded pieces where it has fresh ones too.

The gauge reads the likeliest pairs, which are the fresh ones. Eroded pieces show later, by fitting nothing well.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from recon.arrays import Array
from recon.match import search
from recon.match.bank import NARROW_GAP, WIDE_GAP
from recon.match.encoder import GAP_FLOOR
from recon.match.gauge import gauge_gap
from recon.match.rim import Rim, pack

_SAMPLE, _WIDER, _WIDEST, _AS_GOOD = 80, 1.28, 0.07, 0.98
_FEWEST = 6  # pieces whose gap can be gauged
_FITS_WELL = 9.0  # at too narrow a gap, false seams score nearly this
_LAG = 5.0  # how far an eroded piece's best score lies behind those of the best tenth
_OTHER_GAP = 1.8


def collection_gap(rims: Sequence[Rim]) -> float:
    """Among many fragments the likeliest pairs are false ones that happen to fit well, so the gauge reads low.

    Wider gaps are then tried on a sample. The narrowest that convinces the seam scorer about as well as any is taken.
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
    rising = slice(convictions.argmax() + 1)
    return round(float(np.interp(_AS_GOOD * convictions.max(), np.sort(convictions[rising]), widths[rising])), 4)


def with_eroded_apart(rims: Sequence[Rim], gaps: Array, seams: Array, untried: Array) -> Array:
    """`gaps`, with a wider one for the pieces that fit nothing in the `seams` and gauge much wider by themselves.

    Where some have a wider gap already, the `untried` pieces that fit nothing take that.
    """
    best, narrow = np.full(len(rims), -_FITS_WELL), gaps == gaps.min()
    for end in "ab":
        np.maximum.at(best, seams[end], seams["score"])
    misfits = narrow & (best < min(_FITS_WELL, np.quantile(best[narrow], 0.9) - _LAG))
    if not narrow.all():
        return np.where(misfits & untried, gaps.max(), gaps)
    if gaps.min() >= WIDE_GAP or misfits.sum() < _FEWEST or not (misfits & untried).any():
        return gaps
    wide = collection_gap(list(compress(rims, misfits)))
    return np.where(misfits, wide, gaps) if _is_eroded_beside(wide, gaps.min()) else gaps


def newcomers_gap(newcomers: Sequence[Rim], narrowest: float) -> float:
    """The narrowest gap so far, unless these are the first fresh pieces among eroded ones."""
    if narrowest < WIDE_GAP or len(newcomers) < _FEWEST:
        return narrowest
    own = collection_gap(newcomers)
    return own if _is_eroded_beside(narrowest, own) else narrowest


def _is_eroded_beside(wide: float, narrow: float) -> bool:
    return wide >= WIDE_GAP and wide + GAP_FLOOR > _OTHER_GAP * (max(narrow, 0) + GAP_FLOOR)
