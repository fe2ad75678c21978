"""The seam scorer's inputs, by name. Each is scaled to about 1. Triples of colour are Lab."""

import numpy as np

from recon.arrays import Array
from recon.running.compiled import leaf

POSITIONS = 40

# One position along a seam. Pairs are (a, b).
PROFILE = np.dtype(
    [
        ("present", "f4"), ("on_seam", "f4"),  # the first and last positions lie beyond it, and show how the rims part
        ("misfit", "f4"), ("coarse_misfit", "f4"),  # the gap here less the seam's own
        ("ripple", "f4"), ("sunk", "f4"),  # how fast the gap changes; how far the rims overlap
        ("averted", "f4"), ("skew", "f4"),  # of the two normals: 1 less the cosine, and the sine
        ("bend", "f4", 2), ("broad_bend", "f4", 2), ("ragged", "f4", 2),
        ("likeness", "f4"), ("commonness", "f4"),  # of the two rim codes
        ("shallow_step", "f4", 3), ("deep_step", "f4", 3),  # in the paint carried to the middle, less the staining
        ("mark_a", "f4", 3), ("mark_b", "f4", 3),  # the paint less that of most of the seam
        ("straight_step", "f4"), ("least_step", "f4"),  # without carrying; and with a slip of one position allowed
        ("line", "f4", 2), ("lines_agree", "f4"), ("lines_skew", "f4"), ("line_along_rim", "f4", 2),
    ]
)  # fmt: skip

# The seam as a whole.
SUMMARY = np.dtype(
    [
        # For each of its two ends: how sharply either rim leaves, and whether they go on as one older crack.
        ("a_leaves", "f4", 2), ("b_leaves", "f4", 2), ("kink", "f4", 2), ("offset", "f4", 2),
        ("overhang", "f4", 2), ("opening", "f4", 2),
        ("length", "f4"), ("squeeze", "f4"),  # a long seam has fewer positions than samples
        ("gap", "f4"), ("overlap", "f4"), ("misfit", "f4"), ("usual_gap", "f4"), ("wider", "f4"),
        ("diameter", "f4", 2), ("contrast", "f4", 2),
        ("stain", "f4", 3), ("ground_step", "f4", 3), ("ground", "f4", 3),
        # For each of the four `Paintwork.headings`.
        ("weaker", "f4", 4), ("stronger", "f4", 4), ("aligned", "f4", 4), ("exactly_aligned", "f4", 4),
    ]
)  # fmt: skip

FROM_OUTLINE_ERRORS = ("misfit", "coarse_misfit", "ripple", "sunk")


def flat(rows: Array) -> Array:
    """A view with the features along a further axis."""
    return rows.view(np.float32).reshape(*rows.shape, rows.dtype.itemsize // 4)


def columns(kind: np.dtype, *names: str) -> Array:
    """Where in `flat` rows each of these features lies, as (names, values)."""
    numbered = np.arange(kind.itemsize // 4, dtype=np.float32).view(kind)[0]
    return np.array([np.atleast_1d(numbered[name]) for name in names]).astype(int)


@leaf
def soft(value: float, unit: float) -> float:
    """Near linear within a unit of zero, and growing slowly beyond."""
    ratio = value / unit
    return 0.5 * ratio / np.sqrt(np.sqrt((1 + ratio * ratio) * (1 + abs(ratio) / 16)))
