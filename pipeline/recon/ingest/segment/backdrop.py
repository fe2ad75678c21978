"""The colour of a photo's backdrop. The networks see only a part at a time, and are told this besides."""

import cv2
import numpy as np

from recon.arrays import Array, Image

_GRID = 64  # samples along each side of the photo
_CANDIDATES = 300
_ALIKE = 18  # 8-bit levels


def guess_backdrop(pixels: Image) -> Array:
    """The commonest colour, above all along the frame."""
    return _commonest(pixels, np.pad(np.ones((_GRID - 6, _GRID - 6)), 3, constant_values=3))


def measure_backdrop(pixels: Image, bare: Array, face: Array) -> Array:
    """From maps of chances: what lies round the faces, rather than the floor beyond."""
    clear, faces = (cv2.resize(chance, (_GRID, _GRID), interpolation=cv2.INTER_AREA) for chance in (bare, face))
    return _commonest(pixels, clear**4 * (cv2.blur(faces, (9, 9)) + 0.01) + 1e-9)


def _commonest(pixels: Image, weights: Array) -> Array:
    colours = cv2.blur(cv2.resize(pixels, (3 * _GRID,) * 2), (3, 3))[1::3, 1::3].reshape(-1, 3).astype(np.float32)
    along = np.cumsum(weights)
    drawn = colours[np.searchsorted(along, (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES * along[-1])]
    alike = np.exp(-np.square(drawn[:, None] - drawn).sum(axis=2) / (3 * _ALIKE**2))
    return np.average(drawn, axis=0, weights=alike[alike.sum(axis=1).argmax()])
