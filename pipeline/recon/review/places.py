"""Where fragments lie on the old pictures, with the answers since the last solve laid over its places.

Poses here are on a wall, square on and in the layout's unit.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from recon.arrays import Matrix
from recon.core.constraints import Constraints
from recon.geometry.poses import Pose
from recon.layout import Layout, Place, Wall
from recon.review.shapes import Shapes


@dataclass(frozen=True)
class OnWall:
    wall: int
    pose: Pose
    probability: float
    decision: int | None = None  # that accepts it


def pose_on(wall: Wall, shapes: Shapes, name: str, to_picture: Matrix) -> Pose:
    return shapes.pose(name, wall.from_picture @ to_picture)


def place_at(layout: Layout, number: int, shapes: Shapes, name: str, at: Pose) -> Place:
    to_picture = layout.walls[number].to_picture
    assert to_picture is not None
    return Place(name, number, 1.0, to_picture @ shapes.transform(name, at))


def answered_places(layout: Layout, shapes: Shapes, constraints: Constraints) -> dict[str, OnWall]:
    lying = {
        one.fragment: OnWall(
            one.wall, pose_on(layout.walls[one.wall], shapes, one.fragment, one.transform), one.probability
        )
        for one in layout.places
        if one.chosen and one.fragment in shapes
    }
    numbers = {wall.file: number for number, wall in enumerate(layout.walls) if wall.to_picture is not None}
    for answer in (answer for answer in constraints.places if answer.picture in numbers):
        name, number = answer.fragment, numbers[answer.picture]
        at, now = pose_on(layout.walls[number], shapes, name, answer.transform), lying.get(name)
        if answer.accepted:
            lying[name] = OnWall(number, at, 1.0, answer.decision)
        elif now and now.wall == number and shapes.same_place(at, now.pose):
            del lying[name]
    excluded = {exclusion.fragment for exclusion in constraints.excluded}
    return {name: one for name, one in lying.items() if name not in excluded}


def overlapping_places(places: dict[str, OnWall], shapes: Shapes) -> tuple[str, str] | None:
    """Two fragments whose accepted places lie on top of one another."""
    for wall in {one.wall for one in places.values()}:
        accepted = {name: one.pose for name, one in places.items() if one.decision and one.wall == wall}
        if pair := shapes.covering(accepted):
            return pair
    return None


def wall_origins(walls: Iterable[Wall], shapes: Shapes) -> dict[int, complex]:
    """On the light table, the top left corner of each aligned wall. They hang side by side above the shelves."""
    origins, left = {}, 0.0
    for number, wall in enumerate(walls):
        if wall.to_picture is not None:
            width, height = wall.frame.max(axis=0)
            origins[number] = complex(left, -height - shapes.typical_diameter)
            left += width + shapes.typical_diameter
    return origins
