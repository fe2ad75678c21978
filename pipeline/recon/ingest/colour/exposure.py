"""Evening out exposure and white balance between photos. Gains multiply sRGB values, one for each channel."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from recon.arrays import Array, Image
from recon.core.fragment import Side
from recon.core.ornament import Ornament
from recon.core.photo import Lighting

NEUTRAL = (1.0, 1.0, 1.0)
_DARKEST, _BRIGHTEST = 55, 248  # outside these a channel shows flare or clipping, not exposure
_MOST_EXPOSURE = 1.4  # a greater difference is taken for another backdrop
_MOST_SHADING = 1.15  # more than this may be the sheen of the backdrop, which plaster lacks
_LEAST_BARE = 0.3  # share of the photo
_MOST_TINT = 1.13
_THUMBNAIL = 200  # pixels along the longer side


def read_lighting(pixels: Image, bare: Array, card_gains: tuple[float, ...] | None) -> Lighting:
    """`bare` is the chance of lit backdrop. One that is nearly black, clipped or a key colour says nothing."""
    size = tuple(max(1, round(side * min(1, _THUMBNAIL / max(bare.shape)))) for side in bare.shape[::-1])
    small, bare = (cv2.resize(field, size, interpolation=cv2.INTER_AREA) for field in (pixels, bare))
    clear = bare > min(0.9, 0.9 * bare.max())
    usual = np.median(small[clear], axis=0) if clear.any() else np.zeros(3)
    clear &= np.abs(small - usual).max(axis=2) < 10 + 0.3 * usual.max()  # not the floor beyond it
    if clear.sum() < 20:
        return Lighting(None, card_gains)
    terms = _quadratic_terms(*np.meshgrid(*(np.linspace(-1, 1, side) for side in size)))[clear]
    fit = _robust_fit(terms, small[clear].astype(float))
    colour = np.median(terms @ fit, axis=0)
    if not _DARKEST < colour.max() < _BRIGHTEST:
        return Lighting(None, card_gains)
    shading = tuple(round(float(value), 4) for value in fit.sum(axis=1) / colour.sum())
    return Lighting(
        tuple(round(float(value), 2) for value in colour), card_gains, shading if clear.mean() > _LEAST_BARE else None
    )


def _quadratic_terms(x: Array, y: Array) -> Array:
    """Both run from -1 to 1 across the photo."""
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


def _robust_fit(terms: Array, colours: Array) -> Array:
    weights, damping = np.ones(len(terms)), np.diag([0, 1, 1, 1, 1, 1]) * 1e-3
    for _ in range(4):
        weighted = terms.T * weights / weights.sum()
        coefficients = np.linalg.solve(weighted @ terms + damping, weighted @ colours)
        error = np.abs(terms @ coefficients - colours).sum(axis=1)
        weights = 1 / (1 + (error / (2 * np.median(error) + 1)) ** 2)
    return coefficients


def local_gains(gains: tuple[float, ...], lighting: Lighting, place: Array) -> tuple[float, ...]:
    """A photo's gains, with the uneven light taken out at a `place` given in shares of its width and height."""
    if lighting.shading is None:
        return gains
    light = np.clip(_quadratic_terms(*(2 * place - 1)) @ lighting.shading, 1 / _MOST_SHADING, _MOST_SHADING)
    return tuple(round(float(gain / light), 3) for gain in gains)


def choose_gains(lighting: Lighting, earlier: Iterable[tuple[Lighting, tuple[float, ...]]]) -> tuple[float, ...]:
    """From a colour card, or else so as to match the first earlier photo on the same backdrop, with its gains."""
    if lighting.card_gains:
        return lighting.card_gains
    if lighting.backdrop is None:
        return NEUTRAL
    own = np.array(lighting.backdrop)
    for other, other_gains in earlier:
        if other.backdrop is None:
            continue
        ratios = (np.array(other.backdrop) + 1) / (own + 1)
        exposure = float(np.average(ratios, weights=own**2))
        tint = np.abs(np.array(other.backdrop) - exposure * own) / np.maximum(exposure * own, _DARKEST)
        if 1 / _MOST_EXPOSURE < exposure < _MOST_EXPOSURE and tint.max() < _MOST_TINT - 1:
            trust = np.clip(own / _DARKEST, 0, 1) ** 2
            gains = (trust * ratios + (1 - trust) * exposure) * other_gains
            return tuple(round(float(gain), 3) for gain in gains)
    return NEUTRAL


def with_gains(side: Side, gains: tuple[float, ...]) -> Side:
    return replace(side, colour=_regained(side.colour, gains))


def ornament_with_gains(ornament: Ornament, gains: tuple[float, ...]) -> Ornament:
    edges = ornament.edges.copy()
    edges["left"], edges["right"] = _regained(edges["left"], gains), _regained(edges["right"], gains)
    return Ornament(
        edges,
        tuple(replace(band, profile=_regained(band.profile, gains)) for band in ornament.bands),
        tuple(replace(region, colour=_regained(region.colour, gains)) for region in ornament.regions),
    )


def _regained(lab: Array, gains: tuple[float, ...]) -> Array:
    if gains == NEUTRAL or not lab.size:
        return lab
    rgb = cv2.cvtColor(lab.reshape(1, -1, 3).astype(np.float32), cv2.COLOR_Lab2RGB) * np.array(gains, np.float32)
    return cv2.cvtColor(np.clip(rgb, 0, 1), cv2.COLOR_RGB2Lab).reshape(lab.shape)
