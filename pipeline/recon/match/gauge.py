"""Gauging how wide the gaps of a collection are, before any join is known.

One rim cannot tell a rough break from a worn one. The likeliest pairs can: fresh faces mate exactly, and worn
ones miss each other in proportion to what they have lost.
"""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Array
from recon.match.align import align_seeds
from recon.match.bank import NARROW_GAP, Bank
from recon.match.contact import SEAM
from recon.match.encoder import GAP_FLOOR
from recon.match.rim import Rim, pack
from recon.match.score.profile import gather
from recon.match.seeds import renumber_locally, seeds_of_pairs
from recon.match.weights import dense, load_weights

_TRIED = (0.0, 0.02, 0.05)
_ASKING, _INDEXED_ABOVE = 24, 400  # fragments
_INTERLOCKING = 18  # of `_bends`; seams that wind so much show it too, however poor the outlines
_WIDEST = 0.08


def _likeliest(rims: Sequence[Rim]) -> tuple[Sequence[Rim], Array]:
    """The best seeds of a few fragments with any other, and the rims by which they are numbered."""
    bank, everyone = pack(rims, 0.0), np.arange(len(rims))
    free, asking = np.ones(bank.shapes.start[-1], bool), everyone[:: len(rims) // _ASKING + 1]
    if len(rims) > _INDEXED_ABOVE:
        from recon.match.retrieval import retrieve

        seeds = retrieve(bank, np.isin(everyone, asking), free, threads=1)
        seeds = seeds[np.unique(seeds[["a", "b"]], return_index=True)[1]]
    else:
        seeds = np.concatenate(
            [seeds_of_pairs(bank, a, np.setdiff1d(everyone, asking[asking <= a]), 1, free) for a in asking]
        )
    seeds = seeds[np.argsort(-seeds["score"], kind="stable")[: 2 * len(asking)]]
    return [rims[number] for number in renumber_locally(seeds)], seeds


def _fits(bank: Bank, seeds: Array) -> tuple[Array, float]:
    """The half of the seeds that fit best, as seams; and how much of its length a seed keeps on average."""
    seams = np.zeros(len(seeds), SEAM)
    align_seeds(bank.shapes, seeds, seams)
    gather(*bank, seams)
    lengths = np.minimum(seams["a_length"] / seeds["length"], 1.5)
    return seams[np.argsort(seams["misfit"] / (lengths + 0.01))[: len(seams) // 2 + 1]], lengths.mean()


def _bends(bank: Bank, seeds: Array) -> Array:
    """How much each seed winds."""
    start, turning = bank.shapes.start, abs(bank.shapes.turning)
    stretches = seeds[["a", "i", "length"]].tolist()
    return np.array(
        [turning[start[a] : start[a + 1]].take(range(i, i + length), mode="wrap").sum() for a, i, length in stretches]
    )


def _most_bent(bank: Bank, seeds: Array) -> Array:
    """The more winding half. A straight seam fits at any width."""
    bends = _bends(bank, seeds)
    return seeds[bends >= np.median(bends)]


def _suggested_by_wear(rims: Sequence[Rim]) -> float:
    return float(np.median([rim.encoding.gap for rim in rims]))


def _features(suggested: float, rims: Sequence[Rim], seeds: Array) -> Array:
    features = [np.log(suggested + GAP_FLOOR) + 4]
    for gap in _TRIED:
        best, length = _fits(pack(rims, gap, outlines_only=True), seeds)
        features += [
            *np.log(np.quantile(best["misfit"], [0.2, 0.7]) + 1e-4) + 6,
            100 * np.median(best["gap"] - gap),
            length,
        ]
    return np.array(features, np.float32)


def gauge_features(rims: Sequence[Rim]) -> Array:
    """How well the best seeds fit, at each of a few widths."""
    return _features(_suggested_by_wear(rims), *_likeliest(rims))


def gauge_gap(rims: Sequence[Rim]) -> float:
    """In spans; below zero where the outlines were traced too large."""
    suggested, (sample, seeds) = _suggested_by_wear(rims), _likeliest(rims)
    if len(seeds) < 4:
        return suggested / 2
    gap = float(np.exp(dense(load_weights("gauge"), "line", _features(suggested, sample, seeds))[0])) - GAP_FLOOR
    interlocking = gap < 2.5 * NARROW_GAP and np.median(_bends(pack(sample, 0.0), seeds)) > _INTERLOCKING
    for _ in range(3 if gap < NARROW_GAP or interlocking else 0):
        bank = pack(sample, gap)
        gap = float(np.median(_fits(bank, _most_bent(bank, seeds))[0]["gap"])) - bank.shapes.excess[0]
    return round(float(np.clip(gap, -NARROW_GAP, _WIDEST)), 4)
