"""The pieces and the box as bodies for the propagator, and each match as a link between two of them."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from recon.arrays import Array
from recon.geometry.poses import Pose, as_complex, as_points
from recon.polygons.good_match import Match, Side
from recon.polygons.instance import Instance
from recon.solve.clingo.propagator import Link

_FEW_VERTICES = 8  # with more, Shapely is the quicker
_ROUNDING = 1e-9


class Shapes:
    """Bodies 0..n-1 are the pieces, each about its own middle. Body n is the box, whose frame is the layout's."""

    def __init__(self, instance: Instance, matches: Sequence[Match]) -> None:
        self.slack = instance.slack
        self.rings = [piece.ring - piece.ring.mean() for piece in instance.pieces]
        self._vertices: list[list[complex]] = [ring.tolist() for ring in self.rings]  # quicker, for so few
        self.box = len(self.rings)
        self.radii = np.array([*(abs(ring).max() for ring in self.rings), np.inf])
        self.matches = matches
        # The last link holds the first piece to the box.
        self.links = [*map(self._link, matches), Link(self.box, 0, Pose(shift=complex(-self.rings[0][0])))]
        everywhere = (-np.inf, np.inf)
        self._across, self._up = instance.range_x or everywhere, instance.range_y or everywhere
        self._cores = _cores(self.rings, self.slack / 2)
        self._fences = [list(_fences(ring)) if len(ring) <= _FEW_VERTICES else [] for ring in self._vertices]
        self._seams = {link: self.ends(match.second) for link, match in zip(self.links, matches, strict=False)}

    def ends(self, side: Side) -> tuple[complex, complex]:
        ring = self._vertices[side.piece]
        return ring[side.number], ring[(side.number + 1) % len(ring)]

    def closes(self, link: Link, implied: Pose) -> bool:
        turn, shift = link.pose.turn - implied.turn, link.pose.shift - implied.shift
        return all(abs(turn * end + shift) <= self.slack for end in self._seams.get(link, (0, 1)))

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if b == self.box:
            a, b, pose = b, a, pose.inverse()
        if a == self.box:
            return self.sticks_out(b, pose)
        return not self._beyond_a_side(a, b, pose) and bool(shapely.intersects(self._cores[a][0], self.core(b, pose)))

    def _beyond_a_side(self, a: int, b: int, pose: Pose) -> bool:
        """A quick test that parts most neighbours."""
        if not (self._fences[a] and self._fences[b]):
            return False
        moved = [pose.turn * vertex + pose.shift for vertex in self._vertices[b]]
        return any(all(((point - start) * back).imag < _ROUNDING for point in moved) for start, back in self._fences[a])

    def core(self, piece: int, pose: Pose) -> shapely.Geometry:
        """The piece less a rim as wide as the tolerance. Two pieces overlap when their cores meet."""
        shape, outline = self._cores[piece]
        if outline is None:
            return shapely.transform(shape, lambda points: as_points(pose.move(as_complex(points))))
        return shapely.polygons(pose.move(outline).view(float).reshape(-1, 2))

    def sticks_out(self, piece: int, pose: Pose) -> bool:
        return any(
            min(self._margins(pose.turn * vertex + pose.shift)) < -self.slack for vertex in self._vertices[piece]
        )

    def inner_sides(self, piece: int, pose: Pose) -> list[int]:
        """Those that do not run along an edge of the box."""
        margins = (self._margins(pose.turn * vertex + pose.shift) for vertex in self._vertices[piece])
        edges = [{edge for edge, margin in enumerate(four) if abs(margin) <= self.slack} for four in margins]
        return [number for number, (start, end) in enumerate(pairwise([*edges, edges[0]])) if not start & end]

    def touch_all_corners(self, poses: Sequence[Pose]) -> bool:
        points = np.concatenate([pose.move(ring) for pose, ring in zip(poses, self.rings, strict=True)])
        corners = [complex(x, y) for x in self._across for y in self._up]
        return all(abs(points - corner).min() <= self.slack for corner in corners)

    def _margins(self, point: complex) -> tuple[float, ...]:
        """How far inside each edge of the box it lies."""
        (left, right), (bottom, top) = self._across, self._up
        return point.real - left, right - point.real, point.imag - bottom, top - point.imag

    def _link(self, match: Match) -> Link:
        """The sides lie middle on middle, and exactly parallel, so that whole degrees add no error."""
        (start, end), (other_start, other_end) = self.ends(match.first), self.ends(match.second)
        turn = (end - start) / (other_start - other_end)
        if len(match.angles) == 1 and not math.isclose(abs(turn), 1, rel_tol=1e-12):
            # Unequal sides have been rounded, and the one step that fits is surer than their directions.
            turn = cmath.rect(1, math.radians(match.angles[0]))
        turn /= abs(turn)
        shift = (start + end - turn * (other_start + other_end)) / 2
        return Link(match.first.piece, match.second.piece, Pose(turn, shift))


def _fences(ring: Sequence[complex]) -> Iterator[tuple[complex, complex]]:
    """The sides that have the whole ring on their left: the start of each, and the turn that points it along x."""
    for start, end in pairwise([*ring, ring[0]]):
        back = (end - start).conjugate() / abs(end - start)
        if all(((point - start) * back).imag > -_ROUNDING for point in ring):
            yield start, back


def _cores(rings: Sequence[Array], margin: float) -> list[tuple[shapely.Geometry, Array | None]]:
    """Each shrunken polygon; and its outline where it is in one part, which is quicker to move."""
    owners = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    polygons = shapely.polygons(shapely.linearrings(as_points(np.concatenate(rings)), indices=owners))
    # No polygon is thinner than its area over its perimeter, so even a sliver keeps a core.
    margins = np.minimum(margin, 0.9 * shapely.area(polygons) / shapely.length(polygons))
    cores = shapely.buffer(polygons, -margins, quad_segs=2)
    lost = shapely.is_empty(cores)
    cores[lost] = shapely.point_on_surface(polygons[lost])
    shapely.prepare(cores)
    whole = (shapely.get_type_id(cores) == shapely.GeometryType.POLYGON) & (shapely.get_num_interior_rings(cores) == 0)
    outlines = np.split(as_complex(shapely.get_coordinates(cores)), np.cumsum(shapely.get_num_coordinates(cores))[:-1])
    return [(core, ring if simple else None) for core, ring, simple in zip(cores, outlines, whole, strict=True)]
