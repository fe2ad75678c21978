"""Breaking a wall: straight cuts first, then one warp of the plane that roughens both faces of a crack alike."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from recon.arrays import Array, Points
from recon.geometry.polylines import centroid, signed_area
from recon.geometry.poses import as_complex, as_points
from recon.geometry.shapes import ring_of, solid


@dataclass(frozen=True)
class Cracking:
    """Lengths are shares of a typical fragment's diameter."""

    start: str = "whole"  # "whole": all junctions are T; "cells": some are Y; "lattice": near-equal tiles, all X
    waviness: float = 0.06  # how far a crack strays over one diameter
    smoothness: float = 0.7  # the power by which straying falls with distance: 0.6 is jagged, 1.3 smooth
    variety: float = 0.3  # spread of the logarithm of fragment areas
    meander: float = 0.0  # depth of the tight bend in the middle of each crack
    irregularity: float = 0.1  # how much tiles and bends differ from one another
    squareness: float = 0.0  # the share of cracks that follow the wall's axes, as they do over reeds or laths


def break_wall(rng: np.random.Generator, width: int, height: int, count: int, cracking: Cracking) -> list[Points]:
    """About `count` rings that tile the wall, in its pixels; exactly that many unless they form a lattice."""
    size = 2 * np.sqrt(width * height / count / np.pi)
    wall = shapely.box(0, 0, width - 1, height - 1)
    if cracking.start == "lattice":
        cells = _lattice(rng, width, height, count, cracking.irregularity)
    else:
        cells = [ring_of(wall)]
        if cracking.start == "cells" and count > 3:
            sites = shapely.multipoints(rng.uniform(0, 1, (max(2, count // 2), 2)) * (width, height))
            cells = [ring_of(cell & wall) for cell in shapely.voronoi_polygons(sites, extend_to=wall).geoms]
        cells = _cut_until(rng, cells, count, cracking)
    rings = [ring_of(shapely.segmentize(solid(cell), size / (400 if cracking.meander else 150))) for cell in cells]
    points = np.concatenate(rings)
    inland = np.min([*points.T, width - 1 - points[:, 0], height - 1 - points[:, 1]], axis=0)
    warped = _meander(rng, points, cells, wall, size, cracking) if cracking.meander else points
    warped = _roughen(rng, warped, size, cracking)
    warped = points + (warped - points) * np.clip(inland / (0.3 * size), 0, 1)[:, None]  # the wall's edge stays
    ends = np.cumsum([len(ring) for ring in rings])[:-1]
    return [ring_of(solid(ring).simplify(size / 2000)) for ring in np.split(warped, ends)]


def _lattice(rng: np.random.Generator, width: int, height: int, count: int, irregularity: float) -> list[Points]:
    columns = max(1, round(np.sqrt(count * width / height) * rng.uniform(0.85, 1.15)))
    rows = max(1, round(count / columns))
    nodes = np.stack(np.meshgrid(np.linspace(0, width - 1, columns + 1), np.linspace(0, height - 1, rows + 1)), -1)
    nodes[1:-1, 1:-1] += rng.normal(0, 0.4 * irregularity * width / columns, (rows - 1, columns - 1, 2))
    return [nodes[[r, r, r + 1, r + 1], [c, c + 1, c + 1, c]] for r in range(rows) for c in range(columns)]


def _cut_until(rng: np.random.Generator, cells: list[Points], count: int, cracking: Cracking) -> list[Points]:
    def urgency(cell: Points) -> float:
        return float(signed_area(cell) * np.exp(rng.normal(0, cracking.variety)))

    urgencies = [urgency(cell) for cell in cells]
    while len(cells) < count:
        index = int(np.argmax(urgencies))
        cells[index], other = _cut(rng, cells[index], cracking)
        cells.append(other)
        urgencies[index] = urgency(cells[index])
        urgencies.append(urgency(other))
    return cells


def _cut(rng: np.random.Generator, cell: Points, cracking: Cracking) -> tuple[Points, Points]:
    """Halve a convex cell, more often across than along."""
    directions = np.exp(1j * rng.uniform(0, np.pi, rng.integers(1, 5)))
    if cracking.squareness and rng.random() < cracking.squareness:
        directions = np.array([1, 1j]) * np.exp(1j * rng.normal(0, 0.12))
    corners = as_complex(cell - centroid(cell))
    heights = max(((corners / direction).real for direction in directions), key=np.ptp)
    heights = heights - np.clip(rng.normal(0, 0.12 + cracking.variety / 5), -0.5, 0.5) * min(
        heights.max(), -heights.min()
    )
    halves: tuple[list[Array], list[Array]] = ([], [])
    for i in range(len(cell)):
        j = (i + 1) % len(cell)
        halves[int(heights[i] > 0)].append(cell[i])
        if (heights[i] > 0) != (heights[j] > 0):
            crossing = cell[i] + (cell[j] - cell[i]) * heights[i] / (heights[i] - heights[j])
            halves[0].append(crossing)
            halves[1].append(crossing)
    return np.array(halves[0]), np.array(halves[1])


def _roughen(rng: np.random.Generator, points: Points, size: float, cracking: Cracking) -> Points:
    for scale in 1 / 2.0 ** np.arange(7):
        reach = size * scale * min(0.24, cracking.waviness * scale ** (cracking.smoothness - 1))
        where = (points / (size * scale)).T + rng.uniform(0, 1, (2, 1))
        grids = rng.standard_normal((2, 97, 97))
        order = 3 if scale > 0.1 else 1
        points = points + reach * np.column_stack(
            [map_coordinates(g, where, order=order, mode="grid-wrap") for g in grids]
        )
    return points


def _meander(
    rng: np.random.Generator,
    points: Points,
    cells: list[Points],
    wall: shapely.Polygon,
    size: float,
    cracking: Cracking,
) -> Points:
    """Push the middle of each long crack sideways with a small jet, whose flow keeps curves from crossing."""
    jets: dict[complex, complex] = {}
    for corners in map(as_complex, cells):
        for start, end in zip(corners, np.roll(corners, -1), strict=True):
            middle = (start + end) / 2
            inside = wall.exterior.distance(shapely.Point(middle.real, middle.imag)) > 0.25 * size
            if abs(end - start) > 0.5 * size and inside and all(abs(middle - other) > 0.4 * size for other in jets):
                jets[middle] = 1j * rng.choice([-1, 1]) * (end - start) / abs(end - start)
    if not jets:
        return points
    jitter = cracking.irregularity * rng.standard_normal((5, len(jets)))
    headings = np.array(list(jets.values())) * np.exp(1j * jitter[0])
    centres = np.array(list(jets)) + size * (0.3 * cracking.meander + 0.3 * (jitter[1] + 1j * jitter[2])) * headings
    radii = size * rng.uniform(0.35, 0.6) * cracking.meander * np.exp(0.7 * jitter[3])
    nearest = KDTree(as_points(centres)).query(points)[1]
    local = (as_complex(points) - centres[nearest]) / (headings * radii)[nearest]
    steps = 16
    speed = (rng.uniform(2, 5) * np.exp(jitter[4]))[nearest] / steps
    for _ in range(steps):
        x, y = local.real, local.imag
        local = local + speed * np.exp(-(x * x + y * y) / 2) * (1 - y * y + 1j * x * y)
    return as_points(centres[nearest] + local * (headings * radii)[nearest])
