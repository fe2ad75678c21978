"""A photo reduced by a whole factor, on which the search for objects runs."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points

_WORKING_PIXELS = 900_000


@dataclass(frozen=True, eq=False)
class Reduced:
    pixels: Array
    factor: int

    @classmethod
    def of(cls, pixels: Array, factor: int | None = None) -> "Reduced":
        height, width = pixels.shape[:2]
        factor = max(1, min(factor or round((height * width / _WORKING_PIXELS) ** 0.5), height, width))
        whole = pixels[: height - height % factor, : width - width % factor]
        if factor == 1:
            return cls(whole, 1)
        return cls(cv2.resize(whole, (width // factor, height // factor), interpolation=cv2.INTER_AREA), factor)

    def to_source(self, points: Points) -> Points:
        return (points + 0.5) * self.factor - 0.5

    def from_source(self, points: Points) -> Points:
        return (points + 0.5) / self.factor - 0.5


def disc(radius: int) -> Array:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1, 2 * radius + 1))


def sample(image: Array, points: Array) -> Array:
    """Bilinear values at a 2-D array of complex points. OpenCV takes under 32,767 rows and columns at a time."""
    low = np.maximum(np.floor([points.real.min(), points.imag.min()]), 0).astype(int)
    low = np.minimum(low, np.array(image.shape[1::-1]) - 1)
    high = np.maximum(np.ceil([points.real.max(), points.imag.max()]).astype(int), low) + 2
    if len(points) > 1 and max(len(points), *(high - low)) > 32_000:
        return np.concatenate([sample(image, half) for half in np.array_split(points, 2)])
    x, y = (points.real - low[0]).astype(np.float32), (points.imag - low[1]).astype(np.float32)
    crop = image[low[1] : high[1], low[0] : high[0]]
    return cv2.remap(crop, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
