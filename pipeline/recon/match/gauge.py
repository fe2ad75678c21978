"""Gauging how wide the gaps of a collection are, before any join is known.

One rim cannot tell a rough break from a worn one. The likeliest pairs can: fresh faces mate exactly, and worn
ones miss each other in proportion to what they have lost.
"""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Array
from recon.match.align import align_seeds
from recon.match.contact import SEAM
from recon.match.encoder import GAP_FLOOR
from recon.match.evidence import gather
from recon.match.rim import Rim, pack
from recon.match.seeds import seeds_of_pairs
from recon.match.weights import dense, load_weights

_TRIED = (0.0, 0.02, 0.05)
_ASKING, _MOST_RIMS = 24, 400
_WIDEST = 0.08


def gauge_features(rims: Sequence[Rim]) -> Array:
    """How well the best seeds of a sample of fragments fit, at each of a few widths."""
    rims = rims[:: len(rims) // _MOST_RIMS + 1]
    bank, count = pack(rims, 0.0), len(rims)
    free = np.ones(bank.shapes.start[-1], bool)
    asking = np.arange(count)[:: count // _ASKING + 1]
    seeds = np.concatenate(
        [seeds_of_pairs(bank, a, np.setdiff1d(np.arange(count), asking[asking <= a]), 1, free) for a in asking]
    )
    seeds = seeds[np.argsort(-seeds["score"], kind="stable")[: 2 * len(asking)]]
    features = [np.log(np.median([rim.encoding.gap for rim in rims]) + GAP_FLOOR) + 4]
    for gap in _TRIED:
        seams, shapes = np.zeros(len(seeds), SEAM), bank.shapes._replace(gap=gap)
        align_seeds(shapes, seeds, seams)
        gather(shapes, bank.surfaces, seams)
        lengths = np.minimum(seams["a_length"] / seeds["length"], 1.5)
        best = seams[np.argsort(seams["misfit"] / (lengths + 0.01))[: len(seams) // 2 + 1]]
        features += [
            *np.log(np.quantile(best["misfit"], [0.2, 0.7]) + 1e-4) + 6,
            100 * np.median(best["gap"] - gap),
            lengths.mean(),
        ]
    return np.array(features, np.float32)


def usual_gap(rims: Sequence[Rim]) -> float:
    """In spans."""
    if len(rims) < 4:
        return float(np.median([rim.encoding.gap for rim in rims]))
    estimate = np.exp(dense(load_weights("gauge"), "line", gauge_features(rims))[0]) - GAP_FLOOR
    return round(float(np.clip(estimate, 0, _WIDEST)), 3)
