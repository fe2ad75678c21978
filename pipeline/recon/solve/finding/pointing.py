"""Poses from a spot on each of two rims: every turn and slide about it, each left to settle."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import fit_pose
from recon.match.align import polish
from recon.match.bank import Bank, Shapes
from recon.match.contact import SEAM
from recon.match.contour import FINE
from recon.match.filters import compare_sides
from recon.solve.finding.effort import Effort
from recon.solve.finding.leads import each_pose_once, in_tasks, scored
from recon.solve.fit.arrangement import Arrangement, contact_length
from recon.solve.fit.group_pose import SHORTEST_CONTACT
from recon.solve.fit.reading import Spread

_ALONG = np.arange(-5, 6)  # the samples about a spot that say which way its rim runs
_SETTLING = (0.04, 0.025)  # spans by which a pose may move, step by step
_SAME_FIT = 0.03  # spans
_MOST_OVERLAP = 0.03  # of the smaller fragment
_WILD_TAP = 8.0  # the degrees of freedom of a slip, since now and then a tap is far off
_TURN_COUNTS = 0.15  # spans of distance that count as much as two rims a radian out of parallel


class Spot(NamedTuple):
    """Where two fragments touch, as a sample of each one's rim."""

    a: int
    on_a: int
    b: int
    on_b: int


def nearest_sample(shapes: Shapes, fragment: int, point: complex) -> int:
    """To a point in the fragment's frame."""
    return int(abs(_rim(shapes, fragment)[0] - point).argmin())


def about_spots(bank: Bank, spots: Sequence[Spot], effort: Effort, spread: Spread) -> Array:
    """Scored seams, with a < b. Two spots on one pair of fragments also fix a pose between them."""
    shapes = bank.shapes
    seams = np.concatenate([*(_fan(shapes, spot, effort) for spot in spots), _through(shapes, spots)], dtype=SEAM)
    for settling in _SETTLING:
        list(spread(partial(polish, shapes, spread=settling), in_tasks(seams, 32)))
    seams = seams[(contact_length(seams) >= SHORTEST_CONTACT) & (seams["overlap"] <= _MOST_OVERLAP)]
    seams = each_pose_once(seams, _SAME_FIT)
    compare_sides(shapes.start, bank.surfaces.side_colours, bank.surfaces.side_textures, seams)
    return scored(bank, seams, spread)


def slip_cost(shapes: Shapes, layout: Arrangement, leads: Array, spots: Sequence[Spot], effort: Effort) -> Array:
    """For each lead, the log-odds against its leaving the two sides of each spot so far apart.

    Each lead has its a in the group of the spots' a.
    """
    (turn, shift), cost = layout.motions(leads), np.zeros(len(leads))
    for spot in spots:
        here, there = _across(shapes, spot, layout)
        slip = abs(turn * there + shift - here) / (effort.slip + (shapes.gaps[spot.a] + shapes.gaps[spot.b]) / 8)
        cost += (_WILD_TAP + 1) / 2 * np.log1p(slip**2 / _WILD_TAP)
    return cost


def nearly_touching(shapes: Shapes, layout: Arrangement, fixed: Array, moving: Array, effort: Effort) -> list[Spot]:
    """Where fragments that lie in one plane run closest along each other, the closest first."""
    apart = abs(layout.shift[fixed, None] - layout.shift[moving]) - shapes.radius[fixed, None] - shapes.radius[moving]
    found = []
    for row, column in np.argwhere(apart < effort.snap_reach):
        a, b = int(fixed[row]), int(moving[column])
        (own, outward), (theirs, inward) = _rim(shapes, a), _rim(shapes, b)
        misfit = abs(layout.pose(a).move(own)[:, None] - layout.pose(b).move(theirs))
        misfit += _TURN_COUNTS * abs(layout.turn[a] * outward[:, None] + layout.turn[b] * inward)
        along = np.mean([np.roll(misfit, (step, -step), (0, 1)) for step in _ALONG], axis=0)
        on_a, on_b = np.unravel_index(along.argmin(), along.shape)
        found.append((along.min(), Spot(a, int(on_a), b, int(on_b))))
    return [spot for misfit, spot in sorted(found)[: effort.snap_spots] if misfit < 1.5 * effort.snap_reach]


def _rim(shapes: Shapes, fragment: int) -> tuple[Array, Array]:
    """Its samples, and their normals."""
    own = slice(FINE * shapes.start[fragment], FINE * shapes.start[fragment + 1], FINE)
    return shapes.points[own], shapes.normals[own]


def _mid_gap(shapes: Shapes, fragment: int, samples: Array | int) -> Array:
    """The points of the crack, before it wore wider, beside these samples."""
    points, normals = _rim(shapes, fragment)
    return (points + shapes.gaps[fragment] / 2 * normals).astype(complex)[samples % len(points)]


def _across(shapes: Shapes, spot: Spot, layout: Arrangement) -> tuple[Array, Array]:
    """The two sides of a spot, each in the plane of its group."""
    here, there = _mid_gap(shapes, spot.a, spot.on_a), _mid_gap(shapes, spot.b, spot.on_b)
    return layout.pose(spot.a).move(here), layout.pose(spot.b).move(there)


def _fan(shapes: Shapes, spot: Spot, effort: Effort) -> Array:
    parallel = fit_pose(_mid_gap(shapes, spot.b, spot.on_b - _ALONG), _mid_gap(shapes, spot.a, spot.on_a + _ALONG)).turn
    turns = np.linspace(-effort.widest_turn, effort.widest_turn, effort.turns)
    angle, slide = (
        grid.ravel() for grid in np.meshgrid(turns, np.arange(-effort.longest_slide, effort.longest_slide + 1))
    )
    on_a, on_b = spot.on_a + slide // 2, spot.on_b + slide - slide // 2
    seams = np.zeros(len(angle), SEAM)
    seams["a"], seams["b"], seams["turn"] = spot.a, spot.b, parallel * np.exp(1j * angle)
    seams["shift"] = _mid_gap(shapes, spot.a, on_a) - seams["turn"] * _mid_gap(shapes, spot.b, on_b)
    seams["b_from"] = on_b % len(_rim(shapes, spot.b)[0])  # it settles about the middle of its stretch
    return seams


def _through(shapes: Shapes, spots: Sequence[Spot]) -> Array:
    """The pose that brings all the spots together, where there are several on one pair."""
    seams = np.zeros(int(len(spots) > 1 and len({(spot.a, spot.b) for spot in spots}) == 1), SEAM)
    if len(seams):
        a, on_a, b, on_b = np.array(spots).T
        seams["a"], seams["b"], seams["b_from"] = a[0], b[0], on_b[0]
        seams["turn"], seams["shift"] = fit_pose(_mid_gap(shapes, b[0], on_b), _mid_gap(shapes, a[0], on_a))
    return seams
