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
from recon.solve.fit.arrangement import Arrangement, contact_length, pair_keys
from recon.solve.fit.fitter import Fitter
from recon.solve.fit.group_pose import SHORTEST_CONTACT
from recon.solve.fit.reading import Spread
from recon.solve.fit.refine import refine

MOST_OVERLAP, _SUNK = 0.08, 0.015  # of the smaller fragment's area
_DEEPEST, _FARTHEST_SLIDE = 0.06, 0.25  # spans
_RESEATS = 3
_PAIRS_A_TASK = 400


def neighbours(shapes: Shapes, layout: Arrangement, groups: Array, spread: Spread = map) -> Array:
    """Every two fragments in one of these groups that may touch, measured where they lie, and sorted by pair."""
    inside = np.flatnonzero(np.isin(layout.group[: len(shapes.radius)], groups))
    reach = 2 * shapes.radius[inside] + 0.1
    places = np.column_stack([as_points(layout.shift[inside]), layout.group[inside] * (2 * reach.max(initial=0))])
    near = KDTree(places).query_ball_point(places, reach, return_sorted=True) if len(inside) else []
    a, b = np.repeat(inside, [len(row) for row in near]), inside[[index for row in near for index in row]]
    close = (a != b) & (abs(layout.shift[a] - layout.shift[b]) < shapes.radius[a] + shapes.radius[b] + 0.05)
    pairs = np.unique(pair_keys({"a": a[close], "b": b[close]}))
    seams = np.zeros(len(pairs), SEAM)
    seams["a"], seams["b"] = pairs >> 32, pairs & 0xFFFFFFFF
    seams = layout.as_placed(seams)
    list(spread(partial(measure_all, shapes), np.split(seams, range(_PAIRS_A_TASK, len(seams), _PAIRS_A_TASK))))
    return seams


def seat(
    fitter: Fitter, layout: Arrangement, groups: Array, pins: Array, candidates: Array
) -> tuple[Arrangement, Array]:
    """Refine these groups until no rims have sunk into each other. Also returns their `neighbours`."""
    shapes = fitter.bank.shapes
    layout = refine(shapes, layout, pins, groups)
    near = neighbours(shapes, layout, groups, fitter.spread)
    for again in range(_RESEATS):
        sunk = sunken(near)
        # Pulling one crease straight can sink rims that had no join to hold them apart.
        if not len(sunk) or (again and np.isin(pair_keys(sunk), pair_keys(layout.ties)).all()):
            break
        moved = layout.group[sunk["a"]]
        layout = refine(shapes, with_ties(layout, _reseated(fitter, layout, sunk, candidates)), pins, moved)
        parts = near[~np.isin(layout.group[near["a"]], moved)], neighbours(shapes, layout, moved, fitter.spread)
        near = np.concatenate(parts, dtype=SEAM)
        near = near[np.argsort(pair_keys(near))]
    return layout, near


def sunken(near: Array) -> Array:
    """Seams whose rims have passed too far through each other for refinement to see them meet."""
    return near[(near["overlap"] > _SUNK) & (near["overlap"] <= MOST_OVERLAP)]


def _reseated(fitter: Fitter, layout: Arrangement, seams: Array, candidates: Array) -> Array:
    """These seams at the poses where their rims do meet.

    A likely candidate close by comes first, since aligning afresh cannot undo a slide along the seam.
    """
    seams, keys = seams.copy(), pair_keys(seams)
    polish(fitter.bank.shapes, seams, _DEEPEST)
    known = candidates[np.isin(pair_keys(candidates), keys)]
    known = known[(known["support"] > 0) & layout.holds(known, _FARTHEST_SLIDE)]
    known_keys, best = np.unique(pair_keys(known), return_index=True)
    seams[np.searchsorted(keys, known_keys)] = known[best]
    return fitter.reader.read(touching(seams))


def touching(seams: Array) -> Array:
    return seams[contact_length(seams) >= SHORTEST_CONTACT]


def with_ties(layout: Arrangement, ties: Array) -> Arrangement:
    """Each takes the place of its pair's tie, where there is one."""
    ties = np.concatenate([ties, layout.ties], dtype=SEAM)
    return replace(layout, ties=ties[np.unique(pair_keys(ties), return_index=True)[1]])
