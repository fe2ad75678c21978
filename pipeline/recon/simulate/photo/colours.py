"""Arithmetic on float32 RGB pictures with values from 0 to 255, in place where that is said."""

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.geometry.polylines import outward_normals

_ZOOM = 4


def filled(shape: tuple[int, ...], colour: Array | tuple[float, ...]) -> Array:
    return cv2.merge([np.full(shape[:2], level, np.float32) for level in colour])


def lighten(picture: Array, factor: Array) -> None:
    """Multiply each pixel by a factor, in place."""
    picture *= cv2.merge([factor.astype(np.float32, copy=False)] * 3)


def cover(picture: Array, layer: Array | tuple[float, ...], share: Array) -> None:
    """Lay a picture or one colour over this one, in place."""
    layer = layer if np.ndim(layer) == 3 else filled(picture.shape, layer)
    picture += (layer - picture) * cv2.merge([share.astype(np.float32, copy=False)] * 3)


def drawn(shape: tuple[int, ...], rings: list[Points], closed: bool = True, width: float = 0) -> Array:
    """From 0 to 1: the rings filled, or as lines of a `width`."""
    mask = np.zeros(shape[:2], np.uint8)
    points = [np.rint(ring * 16).astype(np.int32) for ring in rings]
    if width:
        cv2.polylines(mask, points, closed, round(255 * min(1, width)), max(1, round(width)), cv2.LINE_AA, 4)
    for ring in () if width else points:
        cv2.fillPoly(mask, [ring], 255, cv2.LINE_AA, 4)
    return mask.astype(np.float32) / 255


def coverage(shape: tuple[int, ...], ring: Points) -> Array:
    """The share of each pixel inside a ring. OpenCV's own anti-aliasing would make it grow."""
    large = np.zeros((shape[0] * _ZOOM, shape[1] * _ZOOM), np.uint8)
    inset = (ring + 0.5) * _ZOOM - 0.5 - 0.45 * outward_normals(ring)
    cv2.fillPoly(large, [np.rint(inset * 16).astype(np.int32)], 255, cv2.LINE_8, 4)
    return cv2.resize(large, shape[1::-1], interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def blurred(field: Array, sigma: float) -> Array:
    """A Gaussian blur whose cost does not grow with its width."""
    if sigma < 4:
        return cv2.GaussianBlur(field, (0, 0), max(sigma, 0.1))
    size = tuple(max(1, round(side * 2 / sigma)) for side in field.shape[1::-1])
    small = cv2.GaussianBlur(cv2.resize(field, size, interpolation=cv2.INTER_AREA), (0, 0), 2)
    return cv2.resize(small, field.shape[1::-1], interpolation=cv2.INTER_LINEAR)


def slopes(height: Array) -> tuple[Array, Array]:
    return cv2.Sobel(height, -1, 1, 0, scale=1 / 8), cv2.Sobel(height, -1, 0, 1, scale=1 / 8)


def any_colour(rng: np.random.Generator) -> Array:
    """Dull ones are the likeliest."""
    return np.clip(rng.uniform(15, 240) * np.exp(rng.normal(0, rng.choice([0.04, 0.2, 0.55]), 3)), 0, 250)
