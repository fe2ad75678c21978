"""Closed polylines, given without a repeated last vertex."""

import numpy as np

from recon.arrays import Array, Points


def ahead(ring: Array, steps: int = 1) -> Array:
    """For each point, the one so many steps further round. `np.roll` takes five times as long on a rim."""
    steps %= len(ring) or 1
    return np.concatenate((ring[steps:], ring[:steps]))


def _cross_products(ring: Points) -> Array:
    following = ahead(ring)
    return ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]


def signed_area(ring: Points) -> float:
    """Positive where the ring turns from x towards y."""
    return float(_cross_products(ring - ring[0]).sum() / 2)


def centroid(ring: Points) -> Array:
    near = ring - ring[0]
    cross = _cross_products(near)
    return ring[0] + (near + ahead(near)).T @ cross / (3 * cross.sum())


def diameter(ring: Points) -> float:
    """Of the circle with the same area."""
    return float(2 * np.sqrt(abs(signed_area(ring)) / np.pi))


def arc_lengths(ring: Points) -> Array:
    """The distance along the ring to each vertex, then the whole perimeter."""
    return np.concatenate([[0], np.cumsum(np.hypot(*(ahead(ring) - ring).T))])


def resample(ring: Points, count: int) -> Points:
    """Evenly spaced points, the first at vertex 0."""
    along = arc_lengths(ring)
    closed = np.vstack([ring, ring[:1]])
    wanted = np.arange(count) * along[-1] / count
    return np.column_stack([np.interp(wanted, along, closed[:, axis]) for axis in (0, 1)])


def stretch(ring: Points, start: int, end: int) -> Points:
    """The vertices from `start` to `end` inclusive, wrapping; all the way round where they are equal."""
    steps = (end - start) % len(ring) or len(ring)
    return ring[(start + np.arange(steps + 1)) % len(ring)]


def outward_normals(ring: Points, reach: int = 1) -> Points:
    """Unit vectors, square to the chord between the vertices `reach` before and after, on a ring of positive area."""
    chords = ahead(ring, reach) - ahead(ring, -reach)
    return chords[:, ::-1] * (1, -1) / np.maximum(np.hypot(*chords.T), 1e-9)[:, None]
