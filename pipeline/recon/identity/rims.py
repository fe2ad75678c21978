"""Laying one sighting's outline on another's."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from recon.arrays import Array, Matrix
from recon.geometry.polylines import resample
from recon.geometry.poses import as_complex, as_points
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.identity.looks import Look

ON_RIM = 0.012  # of the laid sighting's diameter; a pixel, if that is more
_REACHES = (0.06, 0.04, 0.025, 0.015, 0.01, 0.01)
_STIFFNESS = 0.004  # against shear, which only a slanted camera gives
_STEPS_A_DIAMETER = 130


@dataclass(frozen=True, eq=False)
class RimFit:
    transform: Matrix  # between the unit frames
    misfit: float  # the mean distance between the rims, in the laid sighting's diameters
    on_rim: float  # the share of its rim that lies on the other's
    on_rim_exactly: float  # likewise, down to the roughness of the break


class Rim:
    """A ring that others are laid on."""

    def __init__(self, ring: Array, parts_size: float = 1) -> None:
        length = np.hypot(*np.diff(ring, axis=0).T).sum()
        self.ring = resample(ring, int(np.clip(length * _STEPS_A_DIAMETER / parts_size, 64, 20_000)))
        self._points = as_complex(self.ring)
        self._normals = np.exp(1j * np.angle(np.roll(self._points, -2) - np.roll(self._points, 2))) * -1j
        self._tree = KDTree(self.ring, balanced_tree=False)

    @classmethod
    def of(cls, look: Look, parts_size: float = 1) -> "Rim":
        return cls(apply(look.from_source, look.view.outline), parts_size)

    def fit(self, look: Look, start: Matrix, flexible: bool = True) -> RimFit:
        """Iterated closest points, in which the stretches that lie far off have no say."""
        transform, points = start, as_points(look.rim[::2])
        for reach in _REACHES:
            size, middle = scale_of(transform), complex(*transform[:2, 2])
            moved = as_complex(apply(transform, points))
            distances, nearest = self._tree.query(as_points(moved))
            normals, arms = self._normals[nearest].conj(), (moved - middle) / size
            moves = np.array([arms**0, 1j * arms**0, arms, 1j * arms, arms.conj(), 1j * arms.conj()]).T
            rows = (moves * normals[:, None]).real
            weighted = rows.T / (1 + (distances / size / reach) ** 2) ** 2 / len(rows)
            stiffness = np.diag([1e-5, 1e-5, 1e-4, 1e-5, *[_STIFFNESS / 8 if flexible else 1e3] * 2])
            errors = ((self._points[nearest] - moved) * normals).real
            x, y, grow, turn, stretch, shear = np.linalg.solve(weighted @ rows + stiffness, weighted @ errors)
            linear = np.array([[grow + stretch, shear - turn], [shear + turn, grow - stretch]]) / size + np.eye(2)
            transform = np.block([[linear @ transform[:2, :2], transform[:2, 2:] + [[x], [y]]], [0, 0, 1]])
        return self.measure(look, transform)

    def measure(self, look: Look, transform: Matrix) -> RimFit:
        moved = apply(transform, as_points(look.rim))
        distances, nearest = self._tree.query(moved)
        across = np.abs(((as_complex(moved) - self._points[nearest]) * self._normals[nearest].conj()).real)
        size = scale_of(transform)
        distances = np.where(distances < size / _STEPS_A_DIAMETER, across, distances) / size
        on_rim, exactly = (float((distances < most).mean()) for most in (max(ON_RIM, 1 / look.size), ON_RIM / 3))
        return RimFit(transform, float(distances.mean()), on_rim, exactly)


def scale_of(transform: Matrix) -> float:
    (a, b), (c, d) = transform[:2, :2].tolist()
    return max(abs(a * d - b * c) ** 0.5, 1e-6)


def laid(look: Look, transform: Matrix | None = None) -> shapely.Polygon:
    points = as_points(look.rim)
    return solid(points if transform is None else apply(transform, points))
