"""Which pixels of a reduced photo are not backdrop.

The backdrop is flooded. Soft shadows and folds let the flood pass; a foreign colour or a crisp edge stops it,
so paint of the backdrop's own colour stays part of its fragment.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array
from recon.ingest.backdrop import Backdrop, departure
from recon.ingest.reduced import disc

_SHADOW_STEPS = 5  # pixels of steep shadow that the flood runs down
_DEEPEST_SHADOW = 0.15  # share of the backdrop's brightness


@dataclass(frozen=True)
class Flooding:
    gap: int  # pixels; the flood does not pass a gap in an edge that is up to twice as wide
    edge: float  # how crisp an edge must be to stop it, against the backdrop's own grain
    glare: float  # how much lighter than the backdrop a patch may be, against the backdrop's own variation


USUAL, CAUTIOUS, EAGER = Flooding(2, 1.0, 1.0), Flooding(5, 0.55, 0.7), Flooding(2, 1.6, 6.0)


@dataclass(frozen=True, eq=False)
class Scene:
    light: Array  # levels above the backdrop
    light_tolerance: float
    right_colour: Array  # True where the hue is the backdrop's, in light or in shadow
    crispness: Array  # over 1 at an edge
    bare: Array
    outside: Array | None

    @classmethod
    def of(cls, pixels: Array, backdrop: Backdrop, within: Array | None) -> "Scene":
        smoothed = cv2.GaussianBlur(pixels.astype(np.float32), (5, 5), 0.7)
        expected = backdrop.resized(pixels.shape)
        light, tint = departure(smoothed, expected)
        level = cv2.transform(expected, np.full((1, 3), 1 / 3))
        right_colour = (tint < backdrop.allowed_tint(light)) & (light > -(1 - _DEEPEST_SHADOW) * level - 10)
        bare = cv2.resize(backdrop.bare.astype(np.uint8), pixels.shape[1::-1], interpolation=cv2.INTER_NEAREST) > 0
        crispness = np.maximum(_crispness(light, bare, 0.6), _crispness(tint, bare, 0.5))
        return cls(light, backdrop.light_tolerance, right_colour, crispness, bare, None if within is None else ~within)

    def objects(self, flooding: Flooding) -> Array:
        """A mask of 0 and 1."""
        plausible = self.right_colour & (self.light < flooding.glare * self.light_tolerance)
        passable = plausible & (self.crispness < flooding.edge)
        if self.outside is not None:
            passable |= self.outside
        flood = _flood(passable.view(np.uint8), self.bare, flooding.gap)
        for _ in range(_SHADOW_STEPS):  # a shadow only darkens towards what casts it, however steeply
            above = cv2.dilate(np.where(flood, self.light, np.float32(-1e3)), disc(1))
            flood |= plausible & (self.light < above - 0.1 * self.light_tolerance)
        return cv2.morphologyEx(1 - flood, cv2.MORPH_OPEN, disc(1))


def _slope(image: Array) -> Array:
    return cv2.magnitude(cv2.Sobel(image, -1, 1, 0, scale=1 / 8), cv2.Sobel(image, -1, 0, 1, scale=1 / 8))


def _crispness(image: Array, bare: Array, floor: float) -> Array:
    """The slope that is lost by blurring, as an edge's is and a shadow's is not."""
    fine = _slope(image)
    samples = fine[::4, ::4][bare[::4, ::4]]
    grain = float(np.median(samples)) if len(samples) else 0.0
    return (fine - 1.25 * _slope(cv2.GaussianBlur(image, (13, 13), 2))) / (floor + 2.5 * grain)


def _flood(passable: Array, bare: Array, gap: int) -> Array:
    """Of the passable regions that hold bare backdrop, the largest and those that reach the frame."""
    contours, _ = cv2.findContours(1 - passable, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    grains = [contour for contour in contours if len(contour) <= 4 * gap]
    wide = cv2.erode(cv2.drawContours(passable.copy(), grains, -1, 1, cv2.FILLED), disc(gap))
    count, labels = cv2.connectedComponents(wide, connectivity=4)
    votes = np.bincount(labels[::2, ::2][bare[::2, ::2]], minlength=count)
    votes[0] = 0
    frame = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    chosen = (votes > 0) & (np.isin(np.arange(count), frame) | (votes == votes.max()))
    flood = cv2.dilate(chosen.astype(np.uint8).take(labels), disc(gap))
    for _ in range(3):  # back into the corners that the erosion rounded
        flood |= cv2.dilate(flood, disc(1)) & passable
    return flood
