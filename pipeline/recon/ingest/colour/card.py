"""Recognising a colour card, and reading exposure and white balance from the greys of a 24-patch checker."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Image, Points
from recon.geometry.polylines import signed_area
from recon.ingest.reduced import disc

_GREYS = np.array([200, 160, 122, 85])  # sRGB of the four between white and black, which neither clip nor flare
_CARD_SIZE = 700  # pixels; a card is reduced to about this


@dataclass(frozen=True, eq=False)
class _Patch:
    """A rectangle of one colour, in source pixels."""

    centre: complex
    area: float
    colour: Array


def is_colour_card(rgb: Image, outline: Points) -> bool:
    """Several rectangles of one size and of different colours."""
    patches = _find_patches(rgb, outline)
    sizes = np.array([patch.area for patch in patches])
    for size in sizes:
        alike = np.flatnonzero(np.abs(np.log(sizes / size)) < 0.4)
        shades: list[Array] = []
        for colour in (patches[index].colour for index in alike):
            shades += [colour] if all(np.abs(colour - shade).max() > 30 for shade in shades) else []
        if len(shades) >= 4 and sizes.sum() > 0.12 * signed_area(outline):
            return True
    return False


def card_gains(rgb: Image, outline: Points) -> tuple[float, ...] | None:
    """None unless the card has that checker's run of greys, side by side in a row."""
    patches = _find_patches(rgb, outline)
    if len(patches) < 16:
        return None
    centres, colours = np.array([patch.centre for patch in patches]), np.array([patch.colour for patch in patches])
    best, gains = 0.05, None
    for start in centres:
        for second in centres[np.argsort(np.abs(centres - start))[1:5]]:
            misses = np.abs(start + (second - start) * np.arange(4)[:, None] - centres)
            if misses.min(axis=1).max() > 0.25 * abs(second - start):
                continue
            greys = colours[misses.argmin(axis=1)] + 0.5
            fitted = _GREYS @ greys / (greys**2).sum(axis=0)
            error = np.abs(greys * fitted - _GREYS[:, None]).mean() / _GREYS.mean()
            if error < best and 0.5 < fitted.min() < fitted.max() + 1e-9 < min(2.2, 1.6 * fitted.min()):
                best, gains = error, tuple(round(float(gain), 3) for gain in fitted)
    return gains


def _find_patches(rgb: Image, outline: Points) -> list[_Patch]:
    low, high = np.maximum(outline.min(axis=0), 0).astype(int), outline.max(axis=0).astype(int) + 2
    factor = max(1, round((high - low).max() / _CARD_SIZE))
    pixels = cv2.GaussianBlur(rgb[low[1] : high[1] : factor, low[0] : high[0] : factor], (5, 5), 0.8)
    ring = cv2.convexHull(np.rint((outline - low) / factor).astype(np.int32))
    inside = cv2.fillPoly(np.zeros(pixels.shape[:2], np.uint8), [ring], 1)
    steps = cv2.morphologyEx(pixels, cv2.MORPH_GRADIENT, disc(1))
    roughness = np.maximum(np.maximum(steps[..., 0], steps[..., 1]), steps[..., 2])
    limit = 5 + 2 * min(float(np.median(roughness[inside > 0])), 6)
    flat = cv2.morphologyEx((roughness < limit) & inside, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    contours, links = cv2.findContours(flat, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    patches = []
    for index, contour in enumerate(contours):
        area = cv2.contourArea(contour)
        if links[0, index, 3] >= 0 or area < max(40, 0.002 * flat.size):
            continue
        left, top, width, height = cv2.boundingRect(contour)
        own = cv2.fillPoly(np.zeros((height, width), np.uint8), [contour - (left, top)], 1)
        mean, spread = cv2.meanStdDev(pixels[top : top + height, left : left + width], mask=own)
        centre, sides, _ = cv2.minAreaRect(contour)
        if spread.max() < 10 and area > 0.86 * sides[0] * sides[1]:
            patches.append(_Patch(complex(*centre) * factor + complex(*low), area * factor**2, mean.ravel()))
    return patches
