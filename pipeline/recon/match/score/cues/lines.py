"""Whether the ruled lines of two faces are parallel or square, even where none crosses the seam."""

import numpy as np

from recon.arrays import Array, Row
from recon.core.ornament import Ornament
from recon.match.bank import Shapes, Surfaces
from recon.running.compiled import kernel, leaf

FEATURES = ("both_ruled", "one_ruled", "square", "roughly_square", "parallel")
TRAITS = [("axis", "c16"), ("ruled", "f8")]  # the clearest ruled direction, and how far it can be trusted
_CLEAR = 0.35  # the trust that is worth a word to the user


def describe(ornament: Ornament, edges: Array, trust: Array, traits: Array) -> None:
    weights, fourfold = (trust * edges["length"]) * (edges["curvature"] == 0), edges["heading"] ** 4
    if weights.any():
        votes = weights * np.exp(-((np.angle(fourfold[:, None] / fourfold) / 0.3) ** 2))
        best = (votes.sum(axis=1) + weights).argmax()
        lead = edges["heading"][best]
        traits["axis"] = lead * np.exp(0.25j * np.angle((votes[best] * fourfold).sum() / lead**4))
        traits["ruled"] = (1 - np.exp(-votes[best].sum() / 0.4)) * votes[best].sum() / weights.sum()


@kernel
def read(shapes: Shapes, surfaces: Surfaces, seams: Array, pairs: Array) -> None:
    for index, seam in enumerate(seams):
        _compare(surfaces, seam, pairs[index])


@leaf
def _compare(surfaces: Surfaces, seam: Row, pair: Row) -> None:
    one, other = surfaces.traits[seam.a], surfaces.traits[seam.b]
    pair.both_ruled, pair.one_ruled = 2 * min(one.ruled, other.ruled), max(one.ruled, other.ruled)
    twice = (one.axis * np.conj(seam.turn * other.axis)) ** 2
    askew = np.angle(twice * twice) / 4
    pair.square = pair.both_ruled * np.exp(-((askew / 0.05) ** 2))
    pair.roughly_square = pair.both_ruled * np.exp(-((askew / 0.15) ** 2))
    pair.parallel = pair.roughly_square * (twice.real > 0)
    seam.askew = abs(askew) if pair.both_ruled > 2 * _CLEAR else -1
