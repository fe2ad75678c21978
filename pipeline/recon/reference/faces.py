"""A fragment's paint at the small size at which it is compared with a picture."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Image, Matrix
from recon.geometry.transforms import scaling, translation

FINEST = 96  # pixels to a span; finer detail than this seldom outlasts the years


@dataclass(frozen=True, eq=False)
class Face:
    pixels: Image  # premultiplied RGBA
    to_frame: Matrix  # its pixels to the fragment's own frame, in spans

    @classmethod
    def of(cls, cutout: Image, to_frame: Matrix) -> "Face":
        whole = cls(cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA), to_frame)
        return whole.resized(min(FINEST, whole.density))

    @property
    def density(self) -> float:
        """Pixels to a span."""
        return float(abs(np.linalg.det(self.to_frame[:2, :2])) ** -0.5)

    def resized(self, density: float) -> "Face":
        pixels, to_new = resized(self.pixels, density / self.density)
        return Face(pixels, self.to_frame @ np.linalg.inv(to_new))

    def upright(self, density: float) -> tuple[Array, Array, complex]:
        """Colours from 0 to 255 and alpha from 0 to 1, square to the frame's axes; and the pixel of its origin."""
        small = self.resized(density) if density < 0.9 * self.density else self
        to_pixels, (height, width) = scaling(density) @ small.to_frame, small.pixels.shape[:2]
        corners = to_pixels[:2] @ np.array([[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]])
        low, high = np.floor(corners.min(axis=1)) - 2, np.ceil(corners.max(axis=1)) + 2
        move, size = (translation(*-low) @ to_pixels)[:2], tuple((high - low).astype(int))
        weighted = cv2.warpAffine(small.pixels.astype(np.float32), move, size, flags=cv2.INTER_CUBIC)
        alpha = np.clip(weighted[..., 3] / 255, 0, 1)
        return np.clip(weighted[..., :3] / np.maximum(alpha, 0.05)[..., None], 0, 255), alpha, complex(*-low)


def resized(pixels: Array, factor: float) -> tuple[Array, Matrix]:
    """Also the transform from the old pixels to the new."""
    old = np.array(pixels.shape[1::-1])
    size = np.maximum(np.rint(old * factor), 1).astype(int)
    new = cv2.resize(pixels, tuple(size), interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC)
    return new, translation(-0.5, -0.5) @ np.diag([*size / old, 1]) @ translation(0.5, 0.5)


def blurred_within(values: Array, inside: Array, sigma: float) -> Array:
    """From the pixels `inside` alone, so that it also runs on a little beyond them."""
    weights = inside if values.ndim == 2 else inside[..., None]
    total = cv2.GaussianBlur(inside, (0, 0), sigma).reshape(weights.shape)
    return cv2.GaussianBlur(values * weights, (0, 0), sigma).reshape(values.shape) / (total + 1e-6)
