"""Which pixels of a reduced photo are not backdrop.

The backdrop is flooded. Soft shadows and folds let the flood pass; a foreign colour or a crisp edge stops it,
so paint of the backdrop's own colour stays part of its fragment.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import cv2
import numpy as np

from recon.arrays import Array
from recon.ingest.backdrop import MOST_SHADOW_TINT, Backdrop, shade_axes
from recon.ingest.leaks import mend_leaks
from recon.ingest.reduced import disc

_SHADOW_STEPS = 5  # pixels of steep shadow that the flood runs down
_RINGING = 0.025  # JPEG echoes a strong edge at about this strength
_DEEPEST_SHADOW = 0.28  # share of the backdrop's brightness


@dataclass(frozen=True)
class Flooding:
    gap: int  # pixels; the flood does not pass a gap in an edge that is up to twice as wide
    edge: float  # how crisp an edge must be to stop it, against the backdrop's own grain
    glare: float  # how much lighter than the backdrop a patch may be, against the backdrop's own variation
    tint: float = 1.0  # likewise, how far off its hue
    mends_leaks: bool = True


USUAL, CAUTIOUS, EAGER = Flooding(2, 1.0, 1.0), Flooding(4, 0.65, 0.7), Flooding(1, 2.0, 3.0, 2.0, mends_leaks=False)


@dataclass(frozen=True, eq=False)
class Scene:
    pixels: Array
    backdrop: Backdrop
    light: Array  # levels above the backdrop
    tint: Array  # levels off its hue; 255 where it is too dark for a shadow
    crispness: Array  # over 1 at an edge
    lit: Array  # 1 where it has the colour of the backdrop out of shadow
    bare: Array
    outside: Array | None

    @classmethod
    def of(cls, pixels: Array, backdrop: Backdrop, within: Array | None) -> "Scene":
        smoothed = cv2.GaussianBlur(pixels.astype(np.float32), (5, 5), 0.7)
        expected = backdrop.resized(pixels.shape)
        light, *off = shade_axes(smoothed - expected, backdrop.colour)
        tint = cv2.magnitude(*off)
        bare = cv2.resize(backdrop.bare.astype(np.uint8), pixels.shape[1::-1], interpolation=cv2.INTER_NEAREST) > 0
        slopes = _slope([light]), _slope(off)
        ringing = _RINGING * cv2.dilate(cv2.max(*slopes), np.ones((17, 17), np.uint8))
        crispness = np.maximum(
            _crispness([light], slopes[0], bare, 0.7 + ringing), _crispness(off, slopes[1], bare, 0.4 + ringing / 2)
        )
        even_light, even_tint = np.abs(cv2.blur(light, (3, 3))), cv2.blur(tint, (3, 3))
        lit = ((even_light < 0.7 * backdrop.light_tolerance) & (even_tint < 0.7 * backdrop.tint_tolerance)).view(
            np.uint8
        )
        backdrop = _with_shadow_tint(backdrop, light, tint, crispness, lit)
        tint[light < -(1 - _DEEPEST_SHADOW) * cv2.transform(expected, np.full((1, 3), 1 / 3)) - 10] = 255
        return cls(pixels, backdrop, light, tint, crispness, lit, bare, None if within is None else ~within)

    def objects(self, flooding: Flooding) -> Array:
        """A mask of 0 and 1."""
        backdrop, light = self.backdrop, self.light
        unlit = light < flooding.glare * backdrop.allowed_glare
        passable = unlit & (self.tint < flooding.tint * backdrop.allowed_tint(light)) & (self.crispness < flooding.edge)
        if self.outside is not None:
            passable |= self.outside
        wide = _without_narrows(passable.view(np.uint8), flooding.gap)
        flood = cv2.dilate(_flood(wide, self.bare), disc(flooding.gap))
        for _ in range(3):  # back into the corners that the erosion rounded
            flood |= cv2.dilate(flood, disc(1)) & passable
        if flooding.mends_leaks:
            flood = mend_leaks(flood, self.pixels, light, self.lit)
        shady = unlit & (self.tint < backdrop.allowed_tint(light, close_by=True))
        raised = light + np.float32(1000)
        least_above = raised + np.float32(0.1 * backdrop.light_tolerance)
        for _ in range(_SHADOW_STEPS):  # a shadow only darkens towards what casts it, however steeply
            flood |= shady & (cv2.dilate(cv2.copyTo(raised, flood), disc(1)) > least_above)
        return cv2.morphologyEx(1 - flood, cv2.MORPH_OPEN, disc(1))


def _slope(channels: Sequence[Array]) -> Array:
    slopes = (cv2.magnitude(*(cv2.Sobel(c, -1, x, 1 - x, scale=1 / 8) for x in (0, 1))) for c in channels)
    return reduce(cv2.magnitude, slopes)


def _crispness(channels: Sequence[Array], slope: Array, bare: Array, floor: Array) -> Array:
    """The slope that is lost by blurring, as an edge's is and a shadow's is not."""
    samples = slope[::4, ::4][bare[::4, ::4]]
    grain = float(np.percentile(samples, 80)) if len(samples) else 0.0
    return (slope - 1.25 * _slope([cv2.GaussianBlur(c, (11, 11), 2) for c in channels])) / (floor + 1.5 * grain)


def _with_shadow_tint(backdrop: Backdrop, light: Array, tint: Array, crispness: Array, lit: Array) -> Backdrop:
    """Measured where the backdrop fades into something darker with no edge between."""
    beside_lit = cv2.dilate(cv2.erode(lit, disc(1)), disc(4))
    beside_edge = cv2.dilate((crispness > 1).view(np.uint8), disc(2))
    shade = (beside_lit > beside_edge) & (light < -backdrop.light_tolerance - 8)
    if np.count_nonzero(shade) < 300:
        return backdrop
    rate = np.percentile((tint[shade] - backdrop.tint_tolerance / 3) / -light[shade], 75)
    return replace(backdrop, shadow_tint=float(np.clip(1.5 * rate, 0.05, MOST_SHADOW_TINT)))


def _without_narrows(passable: Array, gap: int) -> Array:
    """Erodes the passable area, though not around single grains of dust."""
    contours, _ = cv2.findContours(1 - passable, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    grains = [contour for contour in contours if len(contour) <= 4 * gap]
    return cv2.erode(cv2.drawContours(passable.copy(), grains, -1, 1, cv2.FILLED), disc(gap))


def _flood(passable: Array, bare: Array) -> Array:
    """Of the passable regions that hold bare backdrop, the largest and those that reach the frame."""
    count, labels = cv2.connectedComponents(passable, connectivity=4)
    votes = np.bincount(labels[::4, ::4][bare[::4, ::4]], minlength=count)
    votes[0] = 0
    frame = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    chosen = (votes > 0) & (np.isin(np.arange(count), frame) | (votes == votes.max()))
    return chosen.astype(np.uint8).take(labels)
