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
    kept = np.isin(np.arange(len(shapes.radius)), fragments)
    samples, cells, exits = (np.diff(start) for start in (shapes.start, shapes.grid_start, shapes.exit_start))
    on_rim = np.repeat(kept, FINE * samples)
    return shapes._replace(
        start=np.append(0, np.cumsum(samples * kept)),
        points=shapes.points[on_rim],
        normals=shapes.normals[on_rim],
        turning=shapes.turning[np.repeat(kept, samples)],
        grids=shapes.grids[np.repeat(kept, cells)],
        grid_start=np.append(0, np.cumsum(cells * kept)),
        exits=shapes.exits[np.repeat(kept, exits)],
        exit_start=np.append(0, np.cumsum(exits * kept)),
    )


def usual_gaps(shapes: Shapes, pairs: Array) -> Array:
    """For seams or seeds."""
    return (shapes.gaps[pairs["a"]] + shapes.gaps[pairs["b"]]) / 2
