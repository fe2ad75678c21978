"""What all messages share."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict

from recon.arrays import Matrix, Points
from recon.geometry.poses import Pose

Point: TypeAlias = tuple[float, float]
Line: TypeAlias = list[Point]
PoseNumbers: TypeAlias = tuple[float, float, float, float]  # cos, sin, x, y: from a fragment's own frame to a plane
Posed: TypeAlias = tuple[str, PoseNumbers]


class Message(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


def pose(value: Pose) -> PoseNumbers:
    turn, shift = value
    return round(turn.real, 7), round(turn.imag, 7), round(shift.real, 7), round(shift.imag, 7)


def posed(placed: Mapping[str, Pose]) -> list[Posed]:
    return [(name, pose(value)) for name, value in placed.items()]


def line(points: Points) -> Line:
    return list(np.round(points.astype(float), 2).tolist())


def turn_of(transform: Matrix | None) -> float:
    """That which makes a sighting lie like the other; a back, like the other turned over from left to right."""
    if transform is None:
        return 0.0
    (xx, xy, _), (yx, yy, _), _ = transform.tolist()
    xx, xy = (-xx, -xy) if xx * yy < xy * yx else (xx, xy)
    return round(math.atan2(yx - xy, xx + yy), 3)
