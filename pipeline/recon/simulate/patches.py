"""What survives of a fallen wall: small, ragged groups of fragments, and conservators' pencil ticks on them."""

from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Image, Points
from recon.geometry.shapes import solid
from recon.simulate.photo.colours import cover, drawn

_SHORTEST_SEAM = 0.4  # of a typical diameter
_LEAST_ROUNDNESS = 0.56  # slivers crumble


def shared_cracks(rings: Sequence[Points], size: float) -> dict[tuple[int, int], shapely.Geometry]:
    """For each pair of neighbours, the stretch of the first one's rim that the second lies against."""
    shapes = [solid(ring).simplify(size / 100) for ring in rings]
    grown = shapely.buffer(shapes, size / 40, quad_segs=1)
    pairs = shapely.STRtree(shapes).query(grown, predicate="intersects").T.tolist()
    cracks = {(one, other): shapes[one].exterior & grown[other] for one, other in pairs if one < other}
    return {pair: crack for pair, crack in cracks.items() if crack.length > _SHORTEST_SEAM * size}


def surviving_patches(
    rng: np.random.Generator, rings: Sequence[Points], size: float, count: int, usual: float
) -> list[list[int]]:
    """Up to `count` of the rings, in groups of about the `usual` number that do not touch one another."""
    touching = np.zeros((len(rings), len(rings)), bool)
    for one, other in shared_cracks(rings, size):
        touching[one, other] = touching[other, one] = True
    roundness = [4 * np.pi * shape.area / shape.length**2 for shape in shapely.convex_hull(list(map(solid, rings)))]
    free, patches = np.array(roundness) > _LEAST_ROUNDNESS, []
    while count > 0 and free.any():
        patch = [int(rng.choice(np.flatnonzero(free)))]
        free[patch] = False
        for _ in range(min(count - 1, 1 + round(rng.exponential(max(usual - 2, 0))))):
            contacts = touching[patch].sum(axis=0) * free
            if contacts.any():
                patch.append(int(rng.choice(len(rings), p=contacts / contacts.sum())))
                free[patch[-1]] = False
        free &= ~touching[patch].any(axis=0)
        patches.append(patch)
        count -= len(patch)
    return patches


def draw_ticks(rng: np.random.Generator, wall: Image, rings: Sequence[Points], size: float) -> None:
    """In place: two or three short strokes across each seam."""
    reach = int(0.3 * size)
    for crack in shared_cracks(rings, size).values():
        line = max(shapely.get_parts(shapely.line_merge(crack)), key=lambda part: part.length)
        at = line.length * rng.uniform(0.3, 0.7)
        before, after = shapely.get_coordinates([line.interpolate(at + way * size / 12) for way in (-1, 1)])
        along, corner = (after - before) / (np.hypot(*(after - before)) + 1e-9), (before + after) / 2 - reach
        corner = np.maximum(corner, 0).astype(int)
        window = wall[corner[1] : corner[1] + 2 * reach, corner[0] : corner[0] + 2 * reach]
        across, strokes = along[::-1] * (1, -1) + rng.normal(0, 0.25) * along, []
        for number in range(rng.integers(2, 4)):
            middle = (before + after) / 2 - corner + along * number * size * rng.uniform(0.035, 0.06)
            strokes.append(middle + np.outer(rng.uniform(0.07, 0.14, 2) * (-size, size), across))
        picture = window.astype(np.float32)
        graphite = drawn(window.shape, strokes, False, size * rng.uniform(0.005, 0.011)) * rng.uniform(0.25, 0.7)
        cover(picture, (70, 70, 72), graphite)
        window[:] = picture
