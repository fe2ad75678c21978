"""The old pictures as the light table has them. Poses here are on a wall, square on and in the layout's unit."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Image, Matrix
from recon.core.constraints import Constraints
from recon.geometry.poses import Pose
from recon.geometry.transforms import scaling
from recon.layout import Layout, Place, Wall
from recon.render.draw.painting import shrink
from recon.review.shapes import Shapes
from recon.workbench.messages import Json, pose

_LONGEST_SIDE = 3500  # pixels


@dataclass(frozen=True)
class _Lying:
    wall: int
    pose: Pose
    probability: float
    accepted: bool


def pose_on(wall: Wall, shapes: Shapes, name: str, to_picture: Matrix) -> Pose:
    return shapes.pose(name, wall.from_picture @ to_picture)


def place_at(layout: Layout, number: int, shapes: Shapes, name: str, at: Pose) -> Place:
    to_picture = layout.walls[number].to_picture
    assert to_picture is not None
    return Place(name, number, 1.0, to_picture @ shapes.transform(name, at))


def walls_message(layout: Layout, shapes: Shapes, constraints: Constraints, shown: set[str]) -> list[Json]:
    """With the answers given since the last solve laid over its places."""
    lying = _lying(layout, shapes, constraints)
    return [
        {
            **{name: getattr(wall, name) for name in ("file", "name", "size")},
            "extent": None if wall.to_picture is None else wall.frame.max(axis=0).round(2).tolist(),
            "places": [
                {"id": name, "pose": pose(one.pose), "probability": one.probability, "accepted": one.accepted}
                for name, one in sorted(lying.items())
                if one.wall == number and name in shown
            ],
        }
        for number, wall in enumerate(layout.walls)
    ]


def _lying(layout: Layout, shapes: Shapes, constraints: Constraints) -> dict[str, _Lying]:
    lying = {
        one.fragment: _Lying(
            one.wall, pose_on(layout.walls[one.wall], shapes, one.fragment, one.transform), one.probability, False
        )
        for one in layout.places
        if one.chosen
    }
    numbers = {wall.file: number for number, wall in enumerate(layout.walls) if wall.to_picture is not None}
    for answer in (answer for answer in constraints.places if answer.picture in numbers):
        name, number = answer.fragment, numbers[answer.picture]
        at, now = pose_on(layout.walls[number], shapes, name, answer.transform), lying.get(name)
        if answer.accepted:
            lying[name] = _Lying(number, at, 1.0, True)
        elif now and now.wall == number and shapes.same_pose(name, name, at, now.pose):
            del lying[name]
    excluded = {exclusion.fragment for exclusion in constraints.excluded}
    return {name: one for name, one in lying.items() if name not in excluded}


def wall_picture(wall: Wall, picture: Image, square: bool) -> bytes:
    """A JPEG of the picture as it is, or square on from the wall's origin."""
    small, to_small = shrink(picture, min(1, _LONGEST_SIDE / max(wall.size)))
    if square and wall.to_picture is not None:
        extent = wall.frame.max(axis=0)
        zoom = max(small.shape) / extent.max()
        move, size = to_small @ wall.to_picture @ scaling(1 / zoom), tuple(np.ceil(extent * zoom).astype(int))
        small = cv2.warpPerspective(
            small, move, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, borderValue=(51, 55, 59)
        )
    return bytes(cv2.imencode(".jpg", cv2.cvtColor(small, cv2.COLOR_RGB2BGR))[1])
