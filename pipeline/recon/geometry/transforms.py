"""3x3 transforms of the plane."""

import numpy as np

from recon.arrays import Matrix, Points


def apply(transform: Matrix, points: Points) -> Points:
    moved = np.asarray(points, float) @ transform[:, :2].T + transform[:, 2]
    return moved[:, :2] / moved[:, 2:]


def translation(x: float, y: float) -> Matrix:
    return np.array([[1.0, 0, x], [0, 1, y], [0, 0, 1]])


def scaling(factor: float) -> Matrix:
    return np.diag([factor, factor, 1.0])


def rotation(radians: float) -> Matrix:
    """About the origin, from x towards y: clockwise on screen."""
    cos, sin = np.cos(radians), np.sin(radians)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
