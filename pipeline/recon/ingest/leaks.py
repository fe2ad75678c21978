"""Taking back what the flood reached through a gap in a fragment's edge.

The sign of a leak is a bare line of edge with flood on both sides. Masks hold 0 and 1.
"""

import cv2
import numpy as np

from recon.arrays import Array
from recon.ingest.reduced import disc

_WIDEST_POCKET = 25  # pixels
_SHORTEST_STEP = 60  # pixels of a line, which is about three wide


def mend_leaks(flood: Array, pixels: Array, light: Array, lit: Array) -> Array:
    """`light` is each pixel's level above the backdrop, and `lit` marks the backdrop's own colour out of shadow."""
    lines = cv2.morphologyEx(1 - flood, cv2.MORPH_TOPHAT, disc(3))
    return flood & (1 - (_light_pockets(flood, lines, light) | _behind_steps(flood, lines, pixels, lit)))


def _light_pockets(flood: Array, lines: Array, light: Array) -> Array:
    """Pockets between an object and a line, if they are too light to be its shadow: white paint on white."""
    pockets = cv2.morphologyEx(flood, cv2.MORPH_TOPHAT, np.ones((_WIDEST_POCKET, _WIDEST_POCKET), np.uint8))
    count, labels = cv2.connectedComponents(pockets, connectivity=4)
    where = np.flatnonzero(pockets)
    members = labels.ravel()[where]

    def total(values: Array) -> Array:
        return np.bincount(members, values.ravel()[where], count)

    along_lines, mouth = (total(cv2.dilate(beside, disc(1))) for beside in (lines, flood - pockets))
    mean = total(light) / np.maximum(total(pockets), 1)
    leaked = (along_lines > 15 + 1.3 * mouth) & (mean > 1.5)
    pockets.ravel()[where] = leaked[members] & (light.ravel()[where] > 0.5 * mean[members])
    return pockets


def _behind_steps(flood: Array, lines: Array, pixels: Array, lit: Array) -> Array:
    """What meets the lit backdrop in a crisp step is no shadow, even if it has just the tone of its own shadow."""
    dim = cv2.erode(flood & (1 - lit), disc(3))
    clear = cv2.erode(flood & lit, disc(1))
    steps = lines & cv2.dilate(dim, disc(7)) & cv2.dilate(clear, disc(8))
    seeds = np.zeros_like(flood)
    if cv2.countNonZero(steps) >= _SHORTEST_STEP:
        _, labels, stats, _ = cv2.connectedComponentsWithStats(steps)
        long = stats[:, cv2.CC_STAT_AREA] >= _SHORTEST_STEP
        seeds = cv2.dilate(long.astype(np.uint8).take(labels) & steps, disc(7)) & dim
    if not seeds.any():
        return seeds
    claimed = cv2.watershed(cv2.GaussianBlur(pixels, (5, 5), 0.8), (clear + 2 * seeds).astype(np.int32)) == 2
    return cv2.dilate(claimed.view(np.uint8), disc(1))
