"""Sorting faces that look alike into heaps, by their ground colour and their ornament."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import KDTree

from recon.arrays import Array
from recon.core.ornament import SEEN, Ornament

_OTHER_LOOK = 16.0  # in colour as `SEEN` weighs it
_INK_COUNTS, _LINES_COUNT = 0.12, 3.0
_MOST_LINKED, _SMALLEST_HEAP = 3000, 3


def heaps(ornaments: Sequence[Ornament], groups: Array) -> Array:
    """A number from 0 for each face, the largest heap first. The faces of one group stay together."""
    _, member_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    looks = np.array([_look(ornament) for ornament in ornaments])
    looks = np.column_stack([np.bincount(member_of, column) for column in looks.T]) / sizes[:, None]
    linked = np.arange(0, len(looks), 1 + len(looks) // _MOST_LINKED)
    if len(linked) < 2:
        return np.zeros(len(groups), int)
    labels = fcluster(linkage(looks[linked], "average"), _OTHER_LOOK, "distance")
    counts = np.bincount(labels, sizes[linked])
    large = counts[labels] >= min(_SMALLEST_HEAP, counts.max())
    labels = labels[large][KDTree(looks[linked[large]]).query(looks)[1]][member_of]
    _, heap, counts = np.unique(labels, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-counts, kind="stable"))[heap]


def _look(ornament: Ornament) -> Array:
    ground, *inks = ornament.regions
    ink = inks[0].colour - ground.colour if inks else np.zeros(3)
    return np.array([*ground.colour * SEEN, *_INK_COUNTS * ink * SEEN, _LINES_COUNT * bool(ornament.directions)])
