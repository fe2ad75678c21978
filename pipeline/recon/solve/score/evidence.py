"""What a seam is worth and what a merge costs, as log-odds. Both are linear in a few terms, which training weighs."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.match.bank import Shapes, usual_gaps
from recon.match.stretches import occupied_in_batches
from recon.match.weights import load_weights
from recon.solve.fit.arrangement import contact_length

_ERODED_GAP = 0.045  # spans
_SHORT = 14  # samples; the seam scorer knows little of a shorter contact
_USUAL_STRAIN = 1.2  # as a logarithm; any seam in a loop has about this much
_USUAL_RIM, _LEAST_RIM = 7_000, 250  # samples; the first is that of the walls that the seam scorer learnt from


@dataclass(frozen=True, eq=False)
class Weights:
    seam: Array  # of `seam_terms`
    merge: Array  # of `merge_terms`
    rivalry: float  # of the log of the rivals' odds

    @classmethod
    def shipped(cls) -> "Weights":
        stored = load_weights("score")
        return cls(stored["seam"].astype(float), stored["merge"].astype(float), float(stored["rivalry"][0]))

    def shifted(self, seam: float = 0, merge: float = 0, scale: float = 1) -> "Weights":
        """Scaled, and with these log-odds added to each seam's worth and to the price of each merge."""
        seams, merges = scale * self.seam, scale * self.merge
        seams[0], merges[0] = seams[0] + seam, merges[0] + merge  # the first term of each is a constant
        return Weights(seams, merges, scale * self.rivalry)


def seam_terms(shapes: Shapes, seams: Array) -> Array:
    """(seams, terms). Each but the strain, which is last, comes again scaled by how worn the two fragments are."""
    gaps = usual_gaps(shapes, seams)
    # Clipped, since real material gives scores beyond any that training has seen.
    score, support = np.clip(seams["score"], -12, 20), np.clip(seams["support"], -10, 10)
    short = np.clip(1 - contact_length(seams) / _SHORT, 0, 1)
    terms = np.column_stack([np.ones(len(seams)), score, support, short, short * score])
    strain = np.maximum(np.log1p(seams["strain"] / (0.005 + 0.2 * gaps)) - _USUAL_STRAIN, 0)
    return np.column_stack([terms, terms * _wear(gaps)[:, None], strain])


def merge_terms(shapes: Shapes, free: Array, leads: Array, field: Array, is_sorted: bool) -> Array:
    """(fragments, terms): how much there is to choose from in each fragment's `field`, and how much of it has mates.

    `free` masks the samples that no join occupies, and `leads` are the best seams that could be made there.
    """

    def summed(along_rims: Array) -> Array:
        return np.bincount(field, np.add.reduceat(1.0 * along_rims, shapes.start[:-1]))[field]

    dilution, best = np.log(np.maximum(summed(free), _LEAST_RIM) / _USUAL_RIM), np.full(len(free), -np.inf)
    for owners, samples in occupied_in_batches(shapes.start, leads):
        np.maximum.at(best, samples, (leads["score"] - dilution[leads["a"]])[owners // 2])
    richness = [summed(~free | (best > level)) / summed(free | True) for level in (0, 3)]
    richness.append(summed(free & (best > 0)) / np.maximum(summed(free), 1))
    # What stays open in a crate is mostly rim whose mate is lost. In a lot that tells little.
    left, ones = np.log(summed(free) / summed(free | True) + 0.02) * (not is_sorted), np.ones(len(field))
    shares = np.log(np.array(richness) + 0.02)
    return np.column_stack([ones, _wear(shapes.gaps), dilution, *shares, left, ones * is_sorted])


def _wear(gaps: Array) -> Array:
    """From -1 for fresh breaks to 0 for eroded ones."""
    return np.minimum(gaps / _ERODED_GAP, 1.2) - 1
