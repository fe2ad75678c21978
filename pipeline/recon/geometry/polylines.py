"""Closed polylines, given without a repeated last vertex."""

import numpy as np

from recon.arrays import Array, Points


def _cross_products(ring: Points) -> Array:
    following = np.roll(ring, -1, axis=0)
    return ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]


def signed_area(ring: Points) -> float:
    """Positive where the ring turns from x towards y."""
    return float(_cross_products(ring - ring[0]).sum() / 2)


def centroid(ring: Points) -> Array:
    near = ring - ring[0]
    cross = _cross_products(near)
    return ring[0] + (near + np.roll(near, -1, axis=0)).T @ cross / (3 * cross.sum())


def diameter(ring: Points) -> float:
    """Of the circle with the same area."""
    return float(2 * np.sqrt(abs(signed_area(ring)) / np.pi))


def arc_lengths(ring: Points) -> Array:
    """The distance along the ring to each vertex, then the whole perimeter."""
    return np.concatenate([[0], np.cumsum(np.hypot(*(np.roll(ring, -1, axis=0) - ring).T))])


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
    chords = np.roll(ring, -reach, axis=0) - np.roll(ring, reach, axis=0)
    return chords[:, ::-1] * (1, -1) / np.maximum(np.hypot(*chords.T), 1e-9)[:, None]
