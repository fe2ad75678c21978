"""An instance of the polygon problem, and its answers. Here y points up, as in the paper."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from recon.arrays import Array
from recon.geometry.polylines import ahead

SCALE = 1024  # of tolerances and of the sine table
LARGEST_COORDINATE = 1_000_000  # twice this, times SCALE, still fits clingo's integers

Vertices: TypeAlias = tuple[tuple[int, int], ...]
PolygonLayout: TypeAlias = tuple[Vertices, ...]  # where each piece's vertices end up, to the nearest unit


@dataclass(frozen=True)
class Piece:
    name: str  # an ASP term
    vertices: Vertices  # counter-clockwise; side i runs from vertex i to the next
    colours: dict[int, frozenset[str]] = field(default_factory=dict)  # ASP terms, by side
    external: frozenset[int] = frozenset()

    @cached_property
    def ring(self) -> Array:
        """The normalised vertices as complex numbers: vertex 0 is the origin."""
        ring = np.array([complex(x, y) for x, y in self.vertices])
        return ring - ring[0]

    @property
    def area(self) -> float:
        return sum(x * v - u * y for (x, y), (u, v) in pairwise([*self.vertices, self.vertices[0]])) / 2


@dataclass(frozen=True)
class Instance:
    pieces: tuple[Piece, ...]  # the first keeps its rotation, with its vertex 0 at the origin
    tolerance: int = 20  # in 1/SCALE of a unit
    delta: int = 1  # degrees
    offset: int | None = None
    range_x: tuple[int, int] | None = None
    range_y: tuple[int, int] | None = None
    borders: bool = False  # a vertex on each corner of the box; only with both ranges

    @property
    def slack(self) -> float:
        """In units: how deep pieces may overlap or stick out, and how far apart two points may be and yet meet."""
        return 2 * self.tolerance / SCALE

    @property
    def box_area(self) -> int | None:
        if not (self.range_x and self.range_y):
            return None
        return (self.range_x[1] - self.range_x[0]) * (self.range_y[1] - self.range_y[0])

    @cached_property
    def area(self) -> float:
        return sum(piece.area for piece in self.pieces)

    @cached_property
    def area_slack(self) -> float:
        """The area that the tolerance can account for."""
        return self.slack / 2 * sum(float(abs(piece.ring - ahead(piece.ring, -1)).sum()) for piece in self.pieces)

    @property
    def fills_box(self) -> bool:
        return self.box_area is not None and abs(self.area - self.box_area) <= self.area_slack
