"""Rim that runs ruler-straight across a group, as a wall's original edge does.

One worn fragment cannot tell such an edge from a break. Along it any two groups fit, seam after seam.
"""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from recon.arrays import Array
from recon.geometry.poses import as_points
from recon.match.bank import Shapes
from recon.match.contour import FINE, STEP
from recon.solve.fit.arrangement import Arrangement

_STRETCH, _STRIDE = 12, 4  # samples
_FAIRLY_LONG, _SURELY_LONG = 1.1, 1.7  # spans of rim in one line; hardly any crack reaches the second
_REACH, _MOST_TURN = 2.5, 0.25  # spans and radians, within which two stretches are compared
# How far from a line the points of one stretch may lie, and the ends of two: in spans, and as a share of the gap.
_ROUGHNESS, _SWAY = (0.002, 0.12), (0.003, 0.25)
_STRETCHES_AT_ONCE = 50_000  # bounds memory


class StraightRims:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes

    def ruled(self, layout: Arrangement) -> Array:
        """For each sample, from 0 to 1: how surely it lies on a long straight line."""
        samples, fragment, middle, heading = self._stretches
        middle, heading = layout.turn[fragment] * middle + layout.shift[fragment], layout.turn[fragment] * heading
        places = [as_points(middle), as_points(heading * _REACH / _MOST_TURN), 2 * _REACH * layout.group[fragment]]
        pairs = KDTree(np.column_stack(places), balanced_tree=False).query_pairs(_REACH, output_type="ndarray")
        course = np.exp(1j * np.angle(middle[pairs[:, 1]] - middle[pairs[:, 0]]))
        sway = abs((heading[pairs] / course[:, None]).imag).max(axis=1) * _STRETCH * STEP / 2
        in_line = pairs[sway < _SWAY[0] + _SWAY[1] * self.shapes.gaps[fragment[pairs[:, 0]]]]
        length = np.bincount(in_line.ravel(), minlength=len(fragment)) * _STRIDE * STEP
        ruled, long = np.zeros(self.shapes.start[-1]), length > _FAIRLY_LONG
        np.maximum.at(ruled, samples[long], np.interp(length[long], (_FAIRLY_LONG, _SURELY_LONG), (0, 1))[:, None])
        return ruled

    @cached_property
    def _stretches(self) -> tuple[Array, ...]:
        """Those that are straight by themselves: their samples, fragment, middle and direction."""
        shapes, found = self.shapes, []
        firsts = np.arange(0, shapes.start[-1], _STRIDE)
        for first in np.array_split(firsts, 1 + len(firsts) // _STRETCHES_AT_ONCE):
            fragment = np.searchsorted(shapes.start, first, "right") - 1
            begin, end = shapes.start[fragment, None], shapes.start[fragment + 1, None]
            samples = (begin + (first[:, None] - begin + np.arange(_STRETCH)) % (end - begin)).astype(np.int32)
            points = shapes.points[FINE * samples].astype(complex)
            middle = points.mean(axis=1)
            heading = np.exp(0.5j * np.angle(((points - middle[:, None]) ** 2).sum(axis=1)))
            heading *= np.sign(((points[:, -1] - points[:, 0]) / heading).real + 1e-12)
            roughness = ((points - middle[:, None]) / heading[:, None]).imag.std(axis=1)
            straight = roughness < _ROUGHNESS[0] + _ROUGHNESS[1] * shapes.gaps[fragment]
            found.append([column[straight] for column in (samples, fragment, middle, heading)])
        return tuple(map(np.concatenate, zip(*found, strict=True)))
