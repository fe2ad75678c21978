"""Smooth random fields."""

from functools import cache

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array

_TABLE = 1536


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def often(rng: np.random.Generator, chance: float, low: float, high: float) -> float:
    """Between `low` and `high` with this chance, and otherwise zero."""
    return log_uniform(rng, low, high) * (rng.random() < chance)


@cache
def _noise_table() -> Array:
    return np.random.default_rng(0).standard_normal((_TABLE, _TABLE), np.float32)


def white(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Independent pixels with a spread of 1. Not to be written to."""
    rows, columns = shape[:2]
    if max(rows, columns) > _TABLE * 0.6:
        return rng.standard_normal((rows, columns), np.float32)
    top, left = rng.integers(_TABLE - rows), rng.integers(_TABLE - columns)
    return _noise_table()[top : top + rows, left : left + columns]


def fractal(rng: np.random.Generator, shape: tuple[int, ...], largest: float, smallest: float, fade: float) -> Array:
    """Clouds of all sizes between two, each `fade` times as strong as the next larger, with a spread of about 1."""
    rows, columns = shape[:2]
    smallest = max(smallest, 1.0)
    octaves = max(0, round(np.log2(max(largest, 1) / smallest)))
    coarse = [(int(rows / smallest / 2**k) + 3, int(columns / smallest / 2**k) + 3) for k in range(octaves, -1, -1)]
    field = white(rng, coarse[0])
    for octave, size in enumerate(coarse[1:], 1):
        field = cv2.resize(field, size[::-1], interpolation=cv2.INTER_CUBIC) + np.float32(fade**octave) * white(
            rng, size
        )
    field = field / np.float32(np.sqrt(sum(fade ** (2 * octave) for octave in range(octaves + 1))))
    return cv2.resize(field, (columns, rows), interpolation=cv2.INTER_CUBIC)


def grains(rng: np.random.Generator, shape: tuple[int, ...], size: float, rarity: float) -> Array:
    """Spots about `size` pixels across, from 0 to 1. A `rarity` of 1 covers a seventh, and 2 a fiftieth."""
    return np.clip((fractal(rng, shape, size, size / 2, 0.4) - np.float32(rarity)) * np.float32(1 + size), 0, 1)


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
