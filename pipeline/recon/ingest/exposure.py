"""Evening out exposure and white balance between photos. Gains multiply sRGB values, one for each channel."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from recon.fragment import Side
from recon.ingest.backdrop import Backdrop
from recon.ingest.records import Lighting

NEUTRAL = (1.0, 1.0, 1.0)
_DARKEST, _BRIGHTEST = 55, 248  # outside these a channel shows flare or clipping, not exposure
_MOST_EXPOSURE = 1.4  # a greater difference is taken for another backdrop
_MOST_TINT = 1.13


def telling_colour(backdrop: Backdrop) -> tuple[float, ...] | None:
    """The backdrop's colour, unless it is nearly black, clipped or a key colour."""
    colour = backdrop.colour
    return tuple(round(float(value), 2) for value in colour) if _DARKEST < colour.max() < _BRIGHTEST else None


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
