"""The colour of a photo's backdrop. The networks see only a part at a time, and are told this besides."""

import cv2
import numpy as np

from recon.arrays import Array, Image

_GRID = 64  # samples along each side of the photo
_CANDIDATES = 300
_ALIKE = 18  # 8-bit levels
_DYED = 0.62  # saturation


def guess_backdrop(pixels: Image) -> Array:
    """The commonest colour, above all along the frame."""
    return _commonest(pixels, np.pad(np.ones((_GRID - 6, _GRID - 6)), 3, constant_values=3))


def measure_backdrop(pixels: Image, bare: Array, face: Array) -> Array:
    """From maps of chances: what lies round the faces, rather than the floor beyond."""
    clear, faces = (cv2.resize(chance, (_GRID, _GRID), interpolation=cv2.INTER_AREA) for chance in (bare, face))
    return _commonest(pixels, clear**4 * (cv2.blur(faces, (9, 9)) + 0.01) + 1e-9)


def has_hue_of(colours: Array, backdrop: Array) -> Array:
    """The stronger a backdrop's colour, the more its hue shifts between light and shade."""
    unit = (backdrop + 1) / np.linalg.norm(backdrop + 1)
    light = colours @ unit
    return np.linalg.norm(colours - light[..., None] * unit, axis=-1) < 8 + (0.12 + 0.2 * np.ptp(unit)) * light


def has_dye_of(colours: Array, backdrop: Array) -> Array:
    """Whether both have the same strong colour, as no plaster or clay has, in whatever light."""
    strong = [np.ptp(one, axis=-1) > _DYED * one.max(axis=-1) for one in (colours, backdrop)]
    return strong[0] & strong[1] & has_hue_of(colours, backdrop)


def _commonest(pixels: Image, weights: Array) -> Array:
    colours = cv2.blur(cv2.resize(pixels, (3 * _GRID,) * 2), (3, 3))[1::3, 1::3].reshape(-1, 3).astype(np.float32)
    along = np.cumsum(weights)
    drawn = colours[np.searchsorted(along, (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES * along[-1])]
    alike = np.exp(-np.square(drawn[:, None] - drawn).sum(axis=2) / (3 * _ALIKE**2))
    return np.average(drawn, axis=0, weights=alike[alike.sum(axis=1).argmax()])
