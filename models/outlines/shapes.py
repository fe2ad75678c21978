"""Outlines of every kind, for the faces in training photos."""

from functools import lru_cache

import numpy as np
import shapely

from recon.arrays import Points
from recon.geometry.polylines import centroid, diameter, resample
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.geometry.transforms import apply, rotation
from recon.simulate.fracture import Cracking, break_wall
from recon.simulate.noise import log_uniform, often
from recon.simulate.wear import Wear, wear_outline

BREAKAGES = 300


@lru_cache(BREAKAGES)
def shapes(number: int) -> list[Points]:
    """The pieces of one breakage, each with a diameter of 1 about its centroid. Every fifth interlocks."""
    rng = np.random.default_rng([1, number])
    if number % 5 == 0:
        rings = [_interlocking(rng) for _ in range(16)]
    elif number % 20 == 1:  # so nearly square that shape alone would make labels of them
        boxes = (np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (100, rng.uniform(45, 100)) for _ in range(16))
        wear = Wear(0.01, rng.uniform(0.05, 0.6), 0.3, log_uniform(rng, 0.003, 0.05), often(rng, 0.5, 0.3, 1))
        worn = (wear_outline(rng, box + rng.normal(0, rng.uniform(1, 12), (4, 2)), 200, wear) for box in boxes)
        rings = [ring for ring in worn if ring is not None]
    else:
        start = rng.choice(["whole", "cells", "lattice"], p=[0.55, 0.35, 0.1])
        cracking = Cracking(
            start, log_uniform(rng, 0.015, 0.1), rng.uniform(0.55, 1.3), 0.5, often(rng, 0.1, 0.1, 0.25), 0.4
        )
        wear = Wear(
            often(rng, 0.75, 0.004, 0.05),
            rng.uniform(0.1, 0.5),
            0.3,
            log_uniform(rng, 0.002, 0.1),
            often(rng, 0.5, 0.3, 3),
        )
        worn = (wear_outline(rng, ring, 200, wear) for ring in break_wall(rng, 900, 800, 24, cracking))
        rings = [ring for ring in worn if ring is not None]
    return [(ring - centroid(ring)) / diameter(ring) for ring in rings]


def _interlocking(rng: np.random.Generator) -> Points:
    """A tile with knobs and sockets."""
    half = np.array([rng.uniform(70, 110), rng.uniform(70, 110)])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * half + rng.normal(0, 5, (4, 2))
    tile = shapely.Polygon(corners)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        way, radius = rng.choice([-1, 0, 1], p=[0.42, 0.16, 0.42]), rng.uniform(19, 32)
        foot, out = (
            start + (end - start) * rng.normal(0.5, 0.05),
            (end - start)[::-1] * (1, -1) / np.hypot(*(end - start)),
        )
        head = foot + way * out * radius * rng.uniform(0.8, 1.5)
        knob = shapely.Point(head).buffer(radius) | shapely.LineString([foot, head]).buffer(
            radius * rng.uniform(0.45, 0.7)
        )
        tile = tile | knob if way > 0 else tile - knob if way else tile
    fillet, corner = rng.uniform(5, 11), rng.uniform(0.5, 6)
    return resample(ring_of(largest_part(tile.buffer(fillet).buffer(-fillet - corner).buffer(corner))), 600)


def cracked_in_two(rng: np.random.Generator, ring: Points, gap: float) -> list[Points]:
    """Two mates that were laid side by side, a hair apart."""
    size, middle, turn = diameter(ring), centroid(ring), rotation(rng.uniform(0, 7))
    path = np.column_stack([np.linspace(-1.5, 1.5, 60), np.cumsum(rng.normal(0, 0.012, 60))])
    path[:, 1] += rng.normal(0, 0.1) - path[30, 1]
    left = solid(ring) - shapely.LineString(apply(turn, path * size) + middle).buffer(gap / 2)
    parts = [ring_of(part) for part in shapely.get_parts(left) if part.area > 0.06 * size**2]
    slide = turn[:2, 0] * rng.normal(0, 0.012 * size)
    return [part + slide * index for index, part in enumerate(parts)]
