"""A fragment's outline, sampled for matching.

All of `match/` measures in spans: one span is the diameter of a typical fragment of the collection, so no
tolerance depends on the camera. Points are complex numbers about the fragment's centroid.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt, gaussian_filter1d

from recon.arrays import Array, Points
from recon.geometry.polylines import ahead, arc_lengths, diameter, resample
from recon.geometry.poses import as_complex, as_points

STEP = 1 / 40  # between samples
FINE = 4  # outline points to a sample
CELL = 1 / 24  # of the nearest-point grid
GRID_MARGIN = 0.22
_FEWEST_SAMPLES = 16
_DENSE_STEP = 1 / 400
_SMOOTHING = 0.014


@dataclass(frozen=True, eq=False)
class Contour:
    points: Array  # FINE * n points on the outline; sample i is point FINE * i
    smooth: Array  # the same without the raggedness of wear
    normals: Array  # outward, of the smooth curve
    along: Array  # for each sample, its share of the way round the original outline
    size: float  # diameter
    grid: Array  # for each cell, twice the index of a nearby outline point, plus 1 where its centre is inside
    origin: complex  # the centre of the grid's first cell

    def __len__(self) -> int:
        return len(self.along)


def trace(ring: Points) -> Contour:
    """From a ring of positive area, in spans."""
    count = max(int(arc_lengths(ring)[-1] / _DENSE_STEP), 8 * _FEWEST_SAMPLES)
    dense = as_complex(resample(ring, count))
    smooth = gaussian_filter1d(dense, _SMOOTHING / _DENSE_STEP, mode="wrap")
    # Samples are even along the smooth curve: raggedness would lengthen the two faces of a crack differently.
    travelled = np.concatenate([[0], np.cumsum(abs(ahead(smooth) - smooth))])
    fine = FINE * max(round(travelled[-1] / STEP), _FEWEST_SAMPLES)
    where = np.interp(np.arange(fine) * travelled[-1] / fine, travelled, np.arange(count + 1))

    def sampled(values: Array) -> Array:
        return np.interp(where, np.arange(count + 1), np.append(values, values[0])).astype(np.complex64)

    points = sampled(gaussian_filter1d(dense, 1.0, mode="wrap"))
    normals = -1j * np.exp(1j * np.angle(sampled(ahead(smooth) - ahead(smooth, -1))))
    return Contour(points, sampled(smooth), normals, where[::FINE] / count, diameter(ring), *_nearest_grid(points))


def warp_points(points: Array, warp: Array) -> Array:
    """`warp` is a small change of scale, and a shear."""
    return (points + warp[0] * points + warp[1] * np.conj(points)).astype(np.complex64)


def warp_normals(normals: Array, warp: Array) -> Array:
    sheared = normals + warp[0] * normals - warp[1] * np.conj(normals)
    return (sheared / abs(sheared)).astype(np.complex64)


def warped(contour: Contour, warp: Array) -> Contour:
    """With the same samples, so that stretches of it keep their meaning."""
    points, smooth = warp_points(contour.points, warp), warp_points(contour.smooth, warp)
    grid, origin = _nearest_grid(points)
    normals, size = warp_normals(contour.normals, warp), contour.size * (1 + warp[0].real)
    return replace(contour, points=points, smooth=smooth, normals=normals, size=size, grid=grid, origin=origin)


def _nearest_grid(points: Array) -> tuple[Array, complex]:
    origin = complex(points.real.min() - GRID_MARGIN, points.imag.min() - GRID_MARGIN)
    cells = (points - origin) / CELL
    columns, rows = np.round(cells.real).astype(int), np.round(cells.imag).astype(int)
    margin = int(GRID_MARGIN / CELL) + 2
    index = np.full((rows.max() + margin, columns.max() + margin), -1, np.int32)
    farthest_first = np.argsort(-abs(cells - (columns + 1j * rows)), kind="stable")
    index[rows[farthest_first], columns[farthest_first]] = farthest_first
    nearest = distance_transform_edt(index < 0, return_distances=False, return_indices=True)
    y, x = np.indices(index.shape) * CELL
    inside = shapely.contains_xy(shapely.Polygon(as_points(points - origin)), x, y)
    return 2 * index[tuple(nearest)] + inside, origin


def turning(samples: Array, reach: int) -> Array:
    """The angle between the chords that come to and leave each sample, `reach` samples long."""
    return np.angle((ahead(samples, reach) - samples) * np.conj(samples - ahead(samples, -reach)))
