"""Which pixels of a reduced photo are not backdrop.

The backdrop is flooded. Soft shadows and folds let the flood pass; a foreign colour or a crisp edge stops it,
so paint of the backdrop's own colour stays part of its fragment.
"""

import cv2
import numpy as np

from recon.arrays import Array
from recon.ingest.backdrop import Backdrop, departure
from recon.ingest.reduced import disc

_GAP = 2  # pixels; the flood does not pass a gap in an edge that is up to twice as wide
_SHADOW_STEPS = 5  # pixels of steep shadow that the flood runs down
_DEEPEST_SHADOW = 0.25  # share of the backdrop's brightness


def segment(pixels: Array, backdrop: Backdrop, within: Array | None = None) -> Array:
    """A mask of 0 and 1."""
    smoothed = cv2.GaussianBlur(pixels.astype(np.float32), (5, 5), 0.7)
    expected = backdrop.resized(pixels.shape)
    light, tint = departure(smoothed, expected)
    level = float(np.sqrt(np.mean(backdrop.colour**2)))
    plausible = (backdrop.foreignness(light, tint) < 1) & (light > -max((1 - _DEEPEST_SHADOW) * level, 25))
    bare = cv2.resize(backdrop.bare.astype(np.uint8), pixels.shape[1::-1], interpolation=cv2.INTER_NEAREST) > 0
    passable = plausible & ~_crisp_edges(light, bare)
    if within is not None:
        passable |= ~within

    flood = _flood(passable.astype(np.uint8), bare)
    flood = _run_down_shadows(flood, light, plausible)
    return cv2.morphologyEx(_fill_holes(1 - flood), cv2.MORPH_OPEN, disc(1))


def _slope(image: Array) -> Array:
    return cv2.magnitude(cv2.Sobel(image, -1, 1, 0, scale=1 / 8), cv2.Sobel(image, -1, 0, 1, scale=1 / 8))


def _crisp_edges(light: Array, bare: Array) -> Array:
    """Where the slope is lost by blurring, as an edge's is and a shadow's is not."""
    fine = _slope(light)
    grain = float(np.median(fine[::3, ::3][bare[::3, ::3]])) if bare[::3, ::3].any() else 0.0
    return fine - 1.25 * _slope(cv2.GaussianBlur(light, (0, 0), 2)) > 0.6 + 2.5 * grain


def _flood(passable: Array, bare: Array) -> Array:
    """The passable regions that are mostly bare backdrop and reach the frame, and the largest of all."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(1 - passable, connectivity=8)
    grains = (stats[:, cv2.CC_STAT_AREA] <= 6).astype(np.uint8)
    passable = passable | grains[labels]
    count, labels = cv2.connectedComponents(cv2.erode(passable, disc(_GAP)), connectivity=4)
    votes = np.bincount(labels[bare], minlength=count)
    votes[0] = 0
    frame = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    chosen = (votes > 0) & (np.isin(np.arange(count), frame) | (votes == votes.max()))
    flood = chosen.astype(np.uint8)[labels]
    for _ in range(4 * _GAP):
        flood = cv2.dilate(flood, disc(1)) & passable
    return flood


def _run_down_shadows(flood: Array, light: Array, plausible: Array) -> Array:
    """A shadow only darkens towards what casts it, however steeply."""
    for _ in range(_SHADOW_STEPS):
        above = cv2.dilate(np.where(flood, light, np.float32(-1e3)), disc(1))
        flood = flood | (plausible & (light < above + 0.5))
    return flood


def _fill_holes(mask: Array) -> Array:
    """Fills holes under a tenth of the picture; a larger one is the backdrop, ringed by the table."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(1 - mask, connectivity=4)
    small = stats[:, cv2.CC_STAT_AREA] < 0.0005 * mask.size
    return mask | small.astype(np.uint8)[labels]
