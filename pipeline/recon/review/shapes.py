"""Fragments as shapes in the common plane, each with its centroid at the origin of its own frame."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import shapely

from recon.arrays import Array, Matrix, Points
from recon.core.fragment import Fragment, Plane
from recon.geometry.polylines import diameter
from recon.geometry.poses import SAME_POSITION, Pose, as_complex, as_points, pose_distance
from recon.geometry.transforms import apply

OVERLAP = 0.08  # of the smaller fragment's area; less than this comes from poses that are slightly off

Placed: TypeAlias = Mapping[str, Pose]  # each fragment's frame to one plane


@dataclass(frozen=True, eq=False)
class Figure:
    """What follows from one fragment's outline and scale."""

    to_local: Matrix
    to_source: Matrix
    diameter: float
    reach: float  # to the farthest point of the rim
    outline: Points  # in source pixels

    @classmethod
    def of(cls, fragment: Fragment, plane: Plane) -> "Figure":
        to_local = plane.to_local(fragment)
        outline = apply(to_local, fragment.outline)
        reach = float(np.hypot(*outline.T).max())
        return cls(to_local, np.linalg.inv(to_local), diameter(outline), reach, fragment.outline)

    @cached_property
    def rough(self) -> Array:
        """The outline with fewer points, as complex numbers in its own frame."""
        simple = shapely.Polygon(apply(self.to_local, self.outline)).simplify(self.diameter / 100)
        return as_complex(shapely.get_coordinates(simple))


class Shapes:
    def __init__(self, fragments: Sequence[Fragment], earlier: "Shapes | None" = None) -> None:
        """The `earlier` ones lend the figures that have not changed."""
        self.fragments = {fragment.id: fragment for fragment in fragments}
        self.plane = Plane.of(fragments)
        named = [
            (
                one.id,
                one.digest,
                one.px_per_mm,
                one.inventory,
                one.context,
                one.note,
                one.lot,
                one.columns,
                one.folder,
                [(seen.id, seen.back) for seen in one.sightings],
            )
            for one in fragments
        ]
        self.version = hashlib.sha256(ascii(named).encode()).hexdigest()[:16]
        known = {earlier.frame_of(name): figure for name, figure in earlier.figures.items()} if earlier else {}
        self.figures: dict[str, Figure] = {
            one.id: known.get(self.frame_of(one.id)) or Figure.of(one, self.plane) for one in fragments
        }
        self.to_local = {name: figure.to_local for name, figure in self.figures.items()}
        self.to_source = {name: figure.to_source for name, figure in self.figures.items()}
        self.diameter = {name: figure.diameter for name, figure in self.figures.items()}
        self.reach = {name: figure.reach for name, figure in self.figures.items()}
        self.typical_diameter = float(np.median(list(self.diameter.values()))) if fragments else 1.0

    def __contains__(self, name: str) -> bool:
        return name in self.fragments

    def pose(self, name: str, transform: Matrix) -> Pose:
        """The rigid part of a transform from a fragment's source pixels to a plane."""
        return rigid_part(transform @ self.to_source[name])

    def transform(self, name: str, pose: Pose) -> Matrix:
        return pose.matrix() @ self.to_local[name]

    def relative_pose(self, a: str, b: str, b_to_a: Matrix) -> Pose:
        """From a transform between source pixels, b's frame to a's."""
        return self.pose(b, self.to_local[a] @ b_to_a)

    def relative_transform(self, a: str, b: str, pose: Pose) -> Matrix:
        return self.to_source[a] @ self.transform(b, pose)

    def same_position(self, one: Pose, other: Pose) -> Any:
        """Whether two poses of a pair are the same try with the real pieces. Poses of arrays give an array."""
        span = self.typical_diameter
        in_spans: tuple[Any, ...] = one.turn, one.shift / span, other.turn, other.shift / span
        return pose_distance(*in_spans) < SAME_POSITION

    def same_place(self, one: Pose, other: Pose) -> bool:
        """Likewise for two poses of one fragment, on a table or a wall that stays still."""
        return one.distance(other, self.typical_diameter / 2) < SAME_POSITION * self.typical_diameter

    def frame_of(self, name: str) -> tuple[str, float]:
        """It stays the same for as long as a pose of that fragment means the same."""
        return self.fragments[name].digest, self.plane.px_per_unit(self.fragments[name])

    def polygon(self, name: str, pose: Pose) -> shapely.Geometry:
        polygon = shapely.Polygon(as_points(pose.move(self.figures[name].rough)))
        return polygon if polygon.is_valid else polygon.buffer(0)

    def extent(self, placed: Placed) -> tuple[complex, complex]:
        """The top left and bottom right corners of the box around them."""
        rims = np.concatenate([pose.move(self.figures[name].rough) for name, pose in placed.items()])
        return complex(rims.real.min(), rims.imag.min()), complex(rims.real.max(), rims.imag.max())

    def overlaps(self, fixed: Placed, moved: Placed) -> Iterator[tuple[str, str]]:
        """The pairs, one fragment from each, that cover each other. The nearest are tried first."""
        names = list(fixed), list(moved)
        centres = [np.array([pose.shift for pose in placed.values()]) for placed in (fixed, moved)]
        reaches = [np.array([self.reach[name] for name in side]) for side in names]
        apart = np.abs(centres[0][:, None] - centres[1]) / (reaches[0][:, None] + reaches[1])
        near = apart < 0.8
        for i, j in np.argwhere(near)[np.argsort(apart[near])]:
            a, b = names[0][i], names[1][j]
            if _cover(self.polygon(a, fixed[a]), self.polygon(b, moved[b])):
                yield a, b

    def covering(self, placed: Placed) -> tuple[str, str] | None:
        """Two of them that lie well on top of one another."""
        names, polygons = list(placed), [self.polygon(name, pose) for name, pose in placed.items()]
        for i, j in shapely.STRtree(polygons).query(polygons, "intersects").T if polygons else ():
            if i < j and _cover(polygons[i], polygons[j], 2 * OVERLAP):
                return names[i], names[j]
        return None


def rigid_part(transform: Matrix) -> Pose:
    (xx, xy, x), (yx, yy, y), (_, _, w) = transform.tolist()
    turn = complex(xx + yy, yx - xy) / w
    return Pose(turn / abs(turn), complex(x, y) / w)


def carried(placed: Placed, motion: Pose) -> dict[str, Pose]:
    return {name: motion @ pose for name, pose in placed.items()}


def _cover(one: shapely.Geometry, other: shapely.Geometry, share: float = OVERLAP) -> bool:
    return bool(one.intersection(other).area > share * min(one.area, other.area))
