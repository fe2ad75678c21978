"""Evening out exposure and white balance between photos. Gains multiply sRGB values, one for each channel."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from recon.arrays import Array
from recon.fragment import Side
from recon.ingest.backdrop import Backdrop, fit_quadratic, quadratic_terms
from recon.ingest.records import Lighting

NEUTRAL = (1.0, 1.0, 1.0)
_DARKEST, _BRIGHTEST = 55, 248  # outside these a channel shows flare or clipping, not exposure
_MOST_EXPOSURE = 1.4  # a greater difference is taken for another backdrop
_MOST_SHADING = 1.15  # more than this may be the sheen of the backdrop, which plaster lacks
_LEAST_BARE = 0.3  # share of the photo
_MOST_TINT = 1.13


def read_lighting(backdrop: Backdrop, card_gains: tuple[float, ...] | None) -> Lighting:
    """A backdrop that is nearly black, clipped or a key colour says nothing."""
    colour = backdrop.colour
    if not _DARKEST < colour.max() < _BRIGHTEST:
        return Lighting(None, card_gains)
    shading = None
    if backdrop.bare.mean() > _LEAST_BARE:
        relative = fit_quadratic(backdrop.field, backdrop.bare).sum(axis=1) / colour.sum()
        shading = tuple(round(float(value), 4) for value in relative)
    return Lighting(tuple(round(float(value), 2) for value in colour), card_gains, shading)


def local_gains(gains: tuple[float, ...], lighting: Lighting, place: Array) -> tuple[float, ...]:
    """A photo's gains, with the uneven light taken out at a `place` given in shares of its width and height."""
    if lighting.shading is None:
        return gains
    light = np.clip(quadratic_terms(*(2 * place - 1)) @ lighting.shading, 1 / _MOST_SHADING, _MOST_SHADING)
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
    if gains == NEUTRAL:
        return side
    rgb = cv2.cvtColor(side.colour[None].astype(np.float32), cv2.COLOR_Lab2RGB) * np.array(gains, np.float32)
    return replace(side, colour=cv2.cvtColor(np.clip(rgb, 0, 1), cv2.COLOR_RGB2Lab)[0])
