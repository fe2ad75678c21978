"""The paper's benchmark: a square broken at random points into triangles."""

import random

from scipy.spatial import Delaunay

from recon.errors import ReconError
from recon.polygons.instance import LARGEST_COORDINATE, Instance, Piece, Vertices


def break_square(size: int, points: int, seed: int) -> Instance:
    """2 * points + 2 triangles, shuffled and turned by quarter turns, which keep coordinates whole.

    Piece 0 is not turned and starts at the square's corner, so that the box is 0..size both ways.
    """
    if not 2 <= size <= LARGEST_COORDINATE:
        raise ReconError(f"A square cannot have size {size}.", f"Give a size from 2 to {LARGEST_COORDINATE}.")
    if not 0 <= points <= (room := (size - 1) ** 2):
        raise ReconError(
            f"A square of size {size} has room for 0 to {room} inner points, not {points}.",
            "Give a larger size, or fewer points.",
        )
    chance = random.Random(f"{size} {points} {seed}")
    inner = [divmod(cell, size - 1) for cell in chance.sample(range(room), points)]
    corners = [(0, 0), (size, 0), (size, size), (0, size), *((x + 1, y + 1) for x, y in inner)]
    # SciPy lists each triangle counter-clockwise, in an order of its own.
    triples = sorted(_from(triple, triple.index(min(triple))) for triple in Delaunay(corners).simplices.tolist())
    first, *others = (tuple(corners[index] for index in triple) for triple in triples)
    chance.shuffle(others)
    outlines = [first, *(_disguise(triangle, chance) for triangle in others)]
    pieces = tuple(Piece(str(index), outline) for index, outline in enumerate(outlines))
    return Instance(pieces, tolerance=10, delta=1, offset=size, range_x=(0, size), range_y=(0, size), borders=True)


def _from(triple: list[int], start: int) -> list[int]:
    return triple[start:] + triple[:start]


def _disguise(triangle: Vertices, chance: random.Random) -> Vertices:
    for _ in range(chance.randrange(4)):
        triangle = tuple((-y, x) for x, y in triangle)
    left, bottom = min(x for x, _ in triangle), min(y for _, y in triangle)
    return tuple((triangle[k][0] - left, triangle[k][1] - bottom) for k in _from([0, 1, 2], chance.randrange(3)))
