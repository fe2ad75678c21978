"""How alike two fragments look, and sorting those that are alike into heaps, as a specialist begins a crate."""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from recon.arrays import Array
from recon.core.ornament import SEEN, Ornament
from recon.core.register import Measures

# A look is a point in a space whose unit is about the least difference that a sorter would notice.
_GROUND_STEP = 3.0  # in colour as `SEEN` weighs it
_ROUGHNESS_STEP = 0.25  # of the logarithm of the ground's roughness
_INK_STEP = 0.5  # of the root of the share of the face that an ink covers
_THICKNESS_STEP = 0.1  # of its logarithm
_OTHER_MORTAR = 12.0  # steps
_HUES = np.exp(2j * np.pi * np.arange(6) / 6)
_FULL_INK = 12.0  # the chroma, beyond the ground's, from which paint counts wholly as an ink
_LEAST_APART = 1.5  # steps between the heaps' middles, below which a collection is of one kind
_NEARLY_AS_CLEAR = 0.8  # more heaps are preferred, since it is quicker to merge two by hand than to part one
_MOST_MORTARS, _MOST_HEAPS, _MOST_LINKED, _SMALLEST_HEAP = 40, 16, 2000, 3


def describe_looks(ornaments: Sequence[Ornament], measures: Sequence[Measures]) -> Array:
    """(fragments, features). The distance between two rows is how unlike the two are. An empty cell counts as usual."""
    thickness = np.log([one.thickness_mm or np.nan for one in measures]) / _THICKNESS_STEP
    kinds, counts = np.unique([one.mortar for one in measures if one.mortar], return_counts=True)
    kinds = kinds[np.argsort(-counts, kind="stable")[:_MOST_MORTARS]]
    mortars = [(kinds == one.mortar) * _OTHER_MORTAR if one.mortar else np.full(len(kinds), np.nan) for one in measures]
    looks = np.column_stack([list(map(_look, ornaments)), thickness, mortars])
    looks = looks[:, ~np.isnan(looks).all(axis=0)]
    return np.where(np.isnan(looks), np.nanmean(looks, axis=0), looks)


def _look(ornament: Ornament) -> Array:
    ground, *inks = ornament.regions
    palette = np.zeros(len(_HUES))
    for ink in inks:
        tint = complex(*(ink.colour - ground.colour)[1:])
        palette += ink.share * np.maximum((tint * _HUES.conj()).real, 0) / max(abs(tint), _FULL_INK)
    roughness = np.log(ground.roughness + 0.1) / _ROUGHNESS_STEP
    return np.array([*ground.colour * SEEN / _GROUND_STEP, roughness, *np.sqrt(palette) / _INK_STEP])


def sort_into_heaps(looks: Array, groups: Array) -> Array:
    """A number from 0 for each fragment, the largest heap first. The members of one group stay together.

    The number of heaps is that which sets them apart most clearly, so a pale crate is sorted by finer differences.
    """
    _, member_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    looks = (np.column_stack([np.bincount(member_of, column) for column in looks.T]) / sizes[:, None])[member_of]
    linked = looks[:: 1 + len(looks) // _MOST_LINKED]
    best = np.zeros(len(linked), int)
    if len(linked) >= 2 * _SMALLEST_HEAP:
        tree, distances = linkage(pdist(linked), "ward"), squareform(pdist(linked))
        counts = range(2, min(_MOST_HEAPS, len(linked) // _SMALLEST_HEAP) + 1)
        sortings = [_without_crumbs(linked, fcluster(tree, count, "maxclust")) for count in counts]
        clarity = np.array([_clarity(linked, distances, labels) for labels in sortings])
        if clarity.max() > 0:
            best = sortings[np.flatnonzero(clarity >= _NEARLY_AS_CLEAR * clarity.max())[-1]]
    _, heap, filled = np.unique(best[KDTree(linked).query(looks)[1]], return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-filled, kind="stable"))[heap]


def _without_crumbs(looks: Array, labels: Array) -> Array:
    """Labels from 0. The members of a heap that is too small go to their nearest neighbours."""
    large = np.bincount(labels)[labels] >= _SMALLEST_HEAP
    return np.unique(labels[large][KDTree(looks[large]).query(looks)[1]], return_inverse=True)[1]


def _clarity(looks: Array, distances: Array, labels: Array) -> float:
    """The mean silhouette: how much nearer each is to its own heap than to the next. Zero if two heaps look alike."""
    members = np.eye(labels.max() + 1)[labels]
    sizes = members.sum(axis=0)
    if len(sizes) < 2 or pdist(members.T @ looks / sizes[:, None]).min() < _LEAST_APART:
        return 0.0
    means = distances @ members / (sizes - members)
    own, next_ = means[members > 0], np.where(members > 0, np.inf, means).min(axis=1)
    return float(np.mean((next_ - own) / np.maximum(np.maximum(own, next_), 1e-9)))
