"""The pieces and the box as bodies for the propagator, and each match as a link between two of them."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Array
from recon.geometry.polylines import ahead
from recon.geometry.poses import Pose, as_complex, as_points
from recon.polygons.good_match import Match, Side
from recon.polygons.instance import Instance
from recon.solve.clingo.propagator import Link


class Shapes:
    """Bodies 0..n-1 are the pieces, each about its own middle. Body n is the box, whose frame is the layout's."""

    def __init__(self, instance: Instance, matches: Sequence[Match]) -> None:
        self.slack = instance.slack
        self.rings = [piece.ring - piece.ring.mean() for piece in instance.pieces]
        self.box = len(self.rings)
        self.radii = np.array([*(abs(ring).max() for ring in self.rings), np.inf])
        self.matches = matches
        # The last link holds the first piece to the box.
        self.links = [*map(self._link, matches), Link(self.box, 0, Pose(shift=complex(-self.rings[0][0])))]
        everywhere = (-np.inf, np.inf)
        self._low, self._high = np.array([instance.range_x or everywhere, instance.range_y or everywhere]).T
        self._cores = _cores(self.rings, self.slack / 2)
        self._seams = {link: self.ends(match.second) for link, match in zip(self.links, matches, strict=False)}

    def ends(self, side: Side) -> tuple[complex, complex]:
        ring = self.rings[side.piece]
        return complex(ring[side.number]), complex(ring[(side.number + 1) % len(ring)])

    def closes(self, link: Link, implied: Pose) -> bool:
        turn, shift = link.pose.turn - implied.turn, link.pose.shift - implied.shift
        return all(abs(turn * end + shift) <= self.slack for end in self._seams.get(link, (0, 1)))

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if b == self.box:
            a, b, pose = b, a, pose.inverse()
        if a == self.box:
            return self.sticks_out(b, pose)
        return bool(shapely.intersects(self._cores[a][0], self.core(b, pose)))

    def core(self, piece: int, pose: Pose) -> shapely.Geometry:
        """The piece less a rim as wide as the tolerance. Two pieces overlap when their cores meet."""
        shape, outline = self._cores[piece]
        if outline is None:
            return shapely.transform(shape, lambda points: as_points(pose.move(as_complex(points))))
        return shapely.polygons(pose.move(outline).view(float).reshape(-1, 2))

    def sticks_out(self, piece: int, pose: Pose) -> bool:
        points = self._points(piece, pose)
        return bool((points < self._low - self.slack).any() or (points > self._high + self.slack).any())

    def inner_sides(self, piece: int, pose: Pose) -> list[int]:
        """Those that do not run along an edge of the box."""
        points = self._points(piece, pose)
        on_edge = abs(np.hstack([points - self._low, points - self._high])) <= self.slack
        return np.flatnonzero(~(on_edge & ahead(on_edge)).any(axis=1)).tolist()

    def touch_all_corners(self, poses: Sequence[Pose]) -> bool:
        points = np.concatenate([pose.move(ring) for pose, ring in zip(poses, self.rings, strict=True)])
        (left, bottom), (right, top) = self._low, self._high
        corners = [complex(x, y) for x in (left, right) for y in (bottom, top)]
        return all(abs(points - corner).min() <= self.slack for corner in corners)

    def _points(self, piece: int, pose: Pose) -> Array:
        return pose.move(self.rings[piece]).view(float).reshape(-1, 2)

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
