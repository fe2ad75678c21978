"""Whether two faces have the same ground, and the same inks on it."""

import numpy as np

from recon.arrays import Array, Row
from recon.core.ornament import SEEN, Ornament
from recon.match.bank import Shapes, Surfaces
from recon.running.compiled import kernel, leaf

FEATURES = ("both_inked", "one_inked", "same_ink", "other_roughness", "other_lightness", "other_hue")
TRAITS = [
    ("inks", "f8", (3, 3)), ("ink_shares", "f8", 3),  # the regions other than the ground, less the ground
    ("roughness", "f8"),  # of the ground
]  # fmt: skip


def describe(ornament: Ornament, edges: Array, trust: Array, traits: Array) -> None:
    ground, *others = ornament.regions
    for number, region in enumerate(others[:3]):
        traits["inks"][number], traits["ink_shares"][number] = (region.colour - ground.colour) * SEEN, region.share
    traits["roughness"] = ground.roughness


@kernel
def read(shapes: Shapes, surfaces: Surfaces, seams: Array, pairs: Array) -> None:
    for index, seam in enumerate(seams):
        _compare(surfaces, seam, pairs[index])


@leaf
def _compare(surfaces: Surfaces, seam: Row, pair: Row) -> None:
    one, other = surfaces.traits[seam.a], surfaces.traits[seam.b]
    inked, also_inked = one.ink_shares[0], other.ink_shares[0]
    pair.both_inked, pair.one_inked = 2 * np.sqrt(min(inked, also_inked)), 2 * np.sqrt(max(inked, also_inked))
    for i in range(3):
        for j in range(3):
            product = own = theirs = 1e-6
            for c in range(3):
                product += one.inks[i, c] * other.inks[j, c]
                own, theirs = own + one.inks[i, c] ** 2, theirs + other.inks[j, c] ** 2
            if one.ink_shares[i] and other.ink_shares[j]:
                pair.same_ink = max(pair.same_ink, np.exp(12 * (product / np.sqrt(own * theirs) - 1)))
    pair.other_roughness = abs(np.log((one.roughness + 0.08) / (other.roughness + 0.08)))
    ground, also = surfaces.ground[seam.a], surfaces.ground[seam.b]
    pair.other_lightness = np.log1p(abs(ground[0] - also[0]) / 3)
    pair.other_hue = np.log1p(np.hypot(ground[1] - also[1], ground[2] - also[2]) / 2)
