"""The cheap tests that a candidate must pass before the seam scorer reads it."""

from collections import Counter

import numpy as np

from recon.arrays import Array
from recon.match.bank import Bank
from recon.running.compiled import kernel, ranked

SHORTEST = 5  # samples
MOST_OVERLAP = 0.02
MOST_COLOUR = 30.0  # Lab units
MOST_TEXTURE = 0.32  # Hellinger distance


@kernel
def compare_sides(start: Array, colours: Array, textures: Array, seams: Array) -> None:
    """Fill in the distances between the descriptors of the sides that each seam brings together."""
    for seam in seams:
        count = max(seam.a_length, 1)
        apart, shared = np.empty(count), 0.0
        for step in range(count):
            one = start[seam.a] + (seam.a_from + step) % (start[seam.a + 1] - start[seam.a])
            across = seam.b_from + (count - 1 - step) * seam.b_length // count
            other = start[seam.b] + across % (start[seam.b + 1] - start[seam.b])
            total = 0.0
            for c in range(3):
                total += ((colours[one, c] - colours[other, c]) * (1.0 if c else 0.7)) ** 2  # exposure moves lightness
            apart[step] = np.sqrt(total)
            for k in range(textures.shape[1]):
                shared += np.sqrt(textures[one, k] * textures[other, k])
        # The better part of the seam decides, since chips and slanting bands spoil stretches of a true one.
        seam.colour = ranked(apart, count // 3)
        seam.texture = np.sqrt(max(0.0, 1 - shared / count))


def sift(bank: Bank, seams: Array, by_descriptors: bool = True) -> tuple[Array, Counter[str]]:
    """The seams that pass, and how many each filter removed."""
    compare_sides(bank.shapes.start, bank.surfaces.side_colours, bank.surfaces.side_textures, seams)
    fits = (np.minimum(seams["a_length"], seams["b_length"]) >= SHORTEST) & (seams["overlap"] <= MOST_OVERLAP)
    tests = {"shape": fits}
    if by_descriptors:
        tests |= {"colour": seams["colour"] <= MOST_COLOUR, "texture": seams["texture"] <= MOST_TEXTURE}
    kept, removed = np.ones(len(seams), bool), Counter[str]()
    for name, passed in tests.items():
        removed[name] = int((kept & ~passed).sum())
        kept &= passed
    return seams[kept], removed
