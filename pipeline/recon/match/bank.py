"""Many rims, end to end in a few arrays, as the compiled kernels take them."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.match.contour import FINE

NARROW_GAP = 0.012  # in spans; faces that fit this closely show their gap directly, wherever a seam bends
WIDE_GAP = 0.025  # outlines that fit more closely settle a pose by themselves


class Shapes(NamedTuple):
    """Contours end to end. Fragment f has samples start[f]:start[f + 1], and FINE times those of the points."""

    start: Array
    points: Array
    normals: Array
    turning: Array  # radians at each sample, positive where the rim is convex
    grids: Array
    grid_start: Array
    grid_columns: Array
    origin: Array
    radius: Array
    size: Array
    exits: Array  # of the painted edges; none where the gaps are narrow
    exit_start: Array
    gaps: Array  # for each fragment, the usual width between two that are as worn as it is
    excess: Array  # the usual overlap of two outlines that were traced too large, which has been taken off them


class Surfaces(NamedTuple):
    """The rest of the rims, indexed like `Shapes`."""

    smooth: Array
    colours: Array
    lines: Array
    slopes: Array
    codes: Array
    commonness: Array
    side_colours: Array
    side_textures: Array
    ground: Array
    contrast: Array
    headings: Array
    traits: Array


class Bank(NamedTuple):
    shapes: Shapes
    surfaces: Surfaces

    @property
    def gaps(self) -> Array:
        """As given to `pack`."""
        return self.shapes.gaps - self.shapes.excess


def excerpt(shapes: Shapes, fragments: Array) -> Shapes:
    """With only these fragments' outlines, under the same numbers. It is small enough to send to another computer."""
    fragments = np.unique(fragments).astype(int)

    def starts(start: Array) -> Array:
        counts = np.zeros(len(start), np.int64)
        counts[fragments + 1] = start[fragments + 1] - start[fragments]
        return np.cumsum(counts)

    def rows(values: Array, start: Array, each: int = 1) -> Array:
        parts = (values[each * start[one] : each * start[one + 1]] for one in fragments.tolist())
        return np.concatenate([values[:0], *parts], dtype=values.dtype)

    return shapes._replace(
        start=starts(shapes.start),
        points=rows(shapes.points, shapes.start, FINE),
        normals=rows(shapes.normals, shapes.start, FINE),
        turning=rows(shapes.turning, shapes.start),
        grids=rows(shapes.grids, shapes.grid_start),
        grid_start=starts(shapes.grid_start),
        exits=rows(shapes.exits, shapes.exit_start),
        exit_start=starts(shapes.exit_start),
    )


def usual_gaps(shapes: Shapes, pairs: Array) -> Array:
    """For seams or seeds."""
    return (shapes.gaps[pairs["a"]] + shapes.gaps[pairs["b"]]) / 2
