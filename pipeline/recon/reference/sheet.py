"""A picture made square to the wall, at the density at which fragments are compared with it."""

from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from recon.arrays import Array, Image, Matrix
from recon.geometry.transforms import apply, scaling, translation
from recon.reference.faces import resized
from recon.reference.tone import Tone, channels

_DENSEST, _MOST_PIXELS = 64, 24e6  # pixels to a span; and in all
DENOISING, COARSE = 0.6, 2.2  # blurs, in pixels


@dataclass(frozen=True, eq=False)
class Gauge:
    """What has been found out about a picture."""

    to_picture: Matrix  # from the wall's plane, in spans
    softness: float = 0.0  # its blur, in spans
    tone: Tone = field(default_factory=Tone)


def frame_of(picture: Array) -> Array:
    height, width = picture.shape[:2]
    return np.array([[0, 0], [width, 0], [width, height], [0, height]]) - 0.5


def jacobians(transform: Matrix, points: Array) -> Array:
    step = 1e-3
    here = apply(transform, points)
    return np.stack([(apply(transform, points + move) - here) / step for move in step * np.eye(2)], axis=2)


def at_origin(to_picture: Matrix, picture: Array) -> tuple[Matrix, Array]:
    """With the wall's origin at the top left of what the picture shows; and the size of that."""
    corners = apply(np.linalg.inv(to_picture), frame_of(picture))
    moved = to_picture @ translation(*corners.min(axis=0))
    return moved / moved[2, 2], np.ptp(corners, axis=0)


def native_density(to_picture: Matrix, size: Array) -> float:
    return float(abs(np.linalg.det(jacobians(to_picture, size[None] / 2)[0])) ** 0.5)


def squared(
    picture: Image, to_picture: Matrix, size: Array, density: float, border: int = cv2.BORDER_REPLICATE
) -> Image:
    factor = density / native_density(to_picture, size)
    small, to_small = resized(picture, factor) if factor < 0.9 else (picture, np.eye(3))
    move, shape = to_small @ to_picture @ scaling(1 / density), np.maximum(np.ceil(size * density), 2).astype(int)
    return cv2.warpPerspective(
        small, move, tuple(shape), flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP, borderMode=border
    )


@dataclass(frozen=True, eq=False)
class Sheet:
    """Its pixel (0, 0) lies at the wall's origin."""

    gauge: Gauge
    coloured: bool
    size: Array  # in spans
    density: float  # pixels to a span
    fine: Array  # lightness
    coarse: Array
    broad: Array  # all channels at a quarter of the density, since colour is compared only in the broad
    inside: Array  # what the picture covers

    @classmethod
    def of(cls, picture: Image, coloured: bool, gauge: Gauge, densest: float = _DENSEST) -> "Sheet":
        to_picture, size = at_origin(gauge.to_picture, picture)
        limits = densest, 1.2 / (gauge.softness + 1e-9), (_MOST_PIXELS / size.prod()) ** 0.5
        density = min(native_density(to_picture, size), *limits)
        rgb = squared(picture, to_picture, size, density)
        light = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY).astype(np.float32)
        fine, coarse = (cv2.GaussianBlur(light, (0, 0), blur) for blur in (DENOISING, COARSE))
        broad = channels(resized(rgb, 0.25)[0]) * np.array([1, coloured, coloured], np.float32)
        frame = apply(scaling(density) @ np.linalg.inv(to_picture), frame_of(picture))
        inside = cv2.fillConvexPoly(np.zeros(light.shape, np.uint8), np.rint(frame).astype(np.int32), 1)
        return cls(replace(gauge, to_picture=to_picture), coloured, size, density, fine, coarse, broad, inside)

    def around(self, spot: complex, reach: float) -> tuple["Sheet", complex]:
        """A part of it, and where on the wall that begins."""
        middle, most = np.array([spot.real, spot.imag]) * self.density / 4, np.array(self.broad.shape[1::-1])
        left, top = np.clip(middle - reach * self.density / 4, 0, np.maximum(most - 4, 0)).astype(int)
        side = max(4, int(reach * self.density / 2))
        fine, coarse, inside = (
            np.ascontiguousarray(layer[4 * top : 4 * (top + side), 4 * left : 4 * (left + side)])
            for layer in (self.fine, self.coarse, self.inside)
        )
        part = replace(
            self, fine=fine, coarse=coarse, inside=inside, broad=self.broad[top:, left:][:side, :side].copy()
        )
        return part, 4 * complex(left, top) / self.density
