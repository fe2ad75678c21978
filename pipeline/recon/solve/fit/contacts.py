"""The seams and overlaps that an arrangement has, whether or not a match asked for them."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from recon.arrays import Array
from recon.geometry.poses import as_points
from recon.match.align import measure_all, polish
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.fitter import Fitter, Spread
from recon.solve.fit.group_pose import SHORTEST_CONTACT

MOST_OVERLAP = 0.08
_SUNK = 0.015  # overlap
_DEEPEST, _FARTHEST_SLIDE = 0.06, 0.25
_PAIRS_A_TASK = 400
_FIT_KEPT = 0.03  # a join that has moved less than this keeps its scores


def neighbours(shapes: Shapes, layout: Arrangement, groups: Array, spread: Spread = map) -> Array:
    """Every pair in one of these groups that may touch, measured where it lies."""
    inside = np.flatnonzero(np.isin(layout.group, groups))
    reach = 2 * shapes.radius[inside] + 0.1
    places = np.column_stack([as_points(layout.shift[inside]), layout.group[inside] * (2 * reach.max(initial=0))])
    near = KDTree(places).query_ball_point(places, reach, return_sorted=True) if len(inside) else []
    a, b = np.repeat(inside, [len(row) for row in near]), inside[[index for row in near for index in row]]
    close = (a != b) & (abs(layout.shift[a] - layout.shift[b]) < shapes.radius[a] + shapes.radius[b] + 0.05)
    pairs = np.unique(pair_keys(a[close], b[close]))
    seams = np.zeros(len(pairs), SEAM)
    seams["a"], seams["b"] = pairs >> 32, pairs & 0xFFFFFFFF
    seams["turn"], seams["shift"] = layout.relative(seams["a"], seams["b"])
    list(spread(partial(measure_all, shapes), np.split(seams, range(_PAIRS_A_TASK, len(seams), _PAIRS_A_TASK))))
    return seams


def pair_keys(a: Array, b: Array) -> Array:
    """One number for each unordered pair."""
    return np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)


def sunken(near: Array) -> Array:
    """Seams whose rims have passed too far through each other for refinement to see them meet."""
    return near[(near["overlap"] > _SUNK) & (near["overlap"] <= MOST_OVERLAP)]


def reseated(fitter: Fitter, layout: Arrangement, seams: Array, candidates: Array) -> Arrangement:
    """With these seams as joins, at the poses where their rims do meet.

    A likely candidate close by comes first, since aligning afresh cannot undo a slide along the seam.
    """
    seams, keys = seams.copy(), pair_keys(seams["a"], seams["b"])
    polish(fitter.bank.shapes, seams, _DEEPEST)
    known = candidates[np.isin(pair_keys(candidates["a"], candidates["b"]), keys)]
    known = known[(known["support"] > 0) & layout.holds(known, _FARTHEST_SLIDE)]
    known_keys, best = np.unique(pair_keys(known["a"], known["b"]), return_index=True)
    seams[np.searchsorted(keys, known_keys)] = known[best]
    return _with_joins(layout, fitter.read(_touching(seams)))


def _touching(seams: Array) -> Array:
    return seams[np.minimum(seams["a_length"], seams["b_length"]) >= SHORTEST_CONTACT]


def with_all_seams(fitter: Fitter, layout: Arrangement, near: Array) -> Arrangement:
    """Add the seams among `near` that no match brought, and read again those that refinement has moved."""
    near = _touching(near)
    keys, near_keys = pair_keys(layout.joins["a"], layout.joins["b"]), pair_keys(near["a"], near["b"])
    moved = ~layout.holds(layout.joins, _FIT_KEPT) & np.isin(keys, near_keys)
    wanted = np.isin(near_keys, keys[moved]) | ~np.isin(near_keys, keys)
    return _with_joins(layout, fitter.read(near[wanted]))


def _with_joins(layout: Arrangement, seams: Array) -> Arrangement:
    """Each seam, sorted by pair, takes the place and the odds of its pair's join, or else becomes one."""
    keys, seam_keys = pair_keys(layout.joins["a"], layout.joins["b"]), pair_keys(seams["a"], seams["b"])
    joins, replaced, new = layout.joins.copy(), np.isin(keys, seam_keys), seams[~np.isin(seam_keys, keys)]
    joins[replaced] = seams[np.searchsorted(seam_keys, keys[replaced])]
    return replace(
        layout, joins=np.concatenate([joins, new], dtype=SEAM), odds=np.concatenate([layout.odds, new["score"]])
    )
