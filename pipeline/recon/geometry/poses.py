"""Rigid motions as two complex numbers, which Python composes far faster than matrices."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Array, Matrix, Points

SAME_POSITION = 0.16  # in spans: two poses of a pair that `pose_distance` puts closer are one to the eye


class Pose(NamedTuple):
    """Takes the point z = x + iy to turn * z + shift, where |turn| = 1."""

    turn: complex = 1 + 0j
    shift: complex = 0j

    def __matmul__(self, first: "Pose") -> "Pose":
        return Pose(self.turn * first.turn, self.turn * first.shift + self.shift)

    def inverse(self) -> "Pose":
        back = self.turn.conjugate()
        return Pose(back, -back * self.shift)

    def move(self, points: Array) -> Array:
        """Apply to an array of complex points."""
        return self.turn * points + self.shift

    def distance(self, other: "Pose", radius: float) -> float:
        """Root-mean-square distance between the two places of a circle about the origin."""
        return float((abs(self.shift - other.shift) ** 2 + abs(radius * (self.turn - other.turn)) ** 2) ** 0.5)

    def matrix(self) -> Matrix:
        turn, shift = self
        return np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag], [0, 0, 1]])


def pose_distance(turn: Array, shift: Array, other_turn: Array, other_shift: Array) -> Array:
    """Roughly how far apart two poses of a pair put the rims, the same whichever fragment is held still."""
    moved = np.minimum(abs(shift - other_shift), abs(shift / turn - other_shift / other_turn))
    return np.hypot(moved, abs(turn - other_turn) / 2)


def as_complex(points: Points) -> Array:
    return points[..., 0] + 1j * points[..., 1]


def as_points(numbers: Array) -> Points:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def fit_pose(source: Array, target: Array) -> Pose:
    """The least-squares rigid motion between paired complex points."""
    source_mean, target_mean = source.mean(), target.mean()
    turn = complex(np.vdot(source - source_mean, target - target_mean))
    turn = turn / abs(turn) if turn else 1 + 0j
    return Pose(turn, complex(target_mean - turn * source_mean))
