"""Smooth random fields."""

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def cloud(rng: np.random.Generator, shape: tuple[int, ...], size: float) -> Array:
    """A float32 image with a spread of about 1 and blobs about `size` pixels across."""
    rows, columns = shape[:2]
    coarse = rng.standard_normal((int(rows / size) + 3, int(columns / size) + 3), np.float32)
    return cv2.resize(coarse, (columns, rows), interpolation=cv2.INTER_CUBIC)


def ripple(rng: np.random.Generator, count: int, size: float) -> Array:
    """A periodic signal with a spread of 1, smooth over `size` samples."""
    signal = gaussian_filter1d(rng.standard_normal(count), size, mode="wrap")
    return signal * np.sqrt(2 * np.sqrt(np.pi) * max(size, 0.3))


def bump(rng: np.random.Generator, count: int, width: float) -> Array:
    """A periodic signal with one hump of height 1, anywhere."""
    return np.roll(np.exp(-(((np.arange(count) - count // 2) / width) ** 2)), rng.integers(count))
