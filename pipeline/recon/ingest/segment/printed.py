"""A second opinion on what the network takes for a card, since a pale, plain fragment looks much like one."""

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Image, Points
from recon.geometry.polylines import diameter, resample, signed_area
from recon.geometry.poses import as_complex
from recon.geometry.shapes import ring_of, solid
from recon.ingest.reduced import sample

_SAMPLES = 130
_SEEN_THROUGH = 25  # 8-bit levels
_FEWEST_PATCHES = 4  # of ink and of paper; a painted band makes three


def is_oblong(outline: Points) -> bool:
    return bool(signed_area(outline) > 0.85 * np.prod(cv2.minAreaRect(outline.astype(np.float32))[1]))


def _samples(rgb: Image, outline: Points) -> tuple[Array, Array]:
    """The colours on a grid, and which of them lie well inside the outline."""
    inner = solid(outline).buffer(-0.05 * np.sqrt(abs(signed_area(outline))))
    spots = np.linspace(outline.min(axis=0), outline.max(axis=0), _SAMPLES)
    grid = spots[:, 0] + 1j * spots[:, 1, None]
    return sample(rgb, grid), shapely.contains_xy(inner, grid.real, grid.imag)


def is_clear(rgb: Image, outline: Points) -> bool:
    """Whether it is a box or a bag: oblong, with the backdrop showing through much of it."""
    hull = solid(outline).convex_hull
    if not is_oblong(ring_of(hull)):
        return False
    colours, inside = _samples(rgb, outline)
    around = ring_of(hull.buffer(0.1 * diameter(outline)))
    backdrop = np.median(sample(rgb, as_complex(resample(around, 100))[None])[0], axis=0)
    return bool((np.abs(colours[inside] - backdrop).max(axis=1) < _SEEN_THROUGH).sum() > 0.3 * inside.sum())


def is_printed(rgb: Image, outline: Points) -> bool:
    """Whether it has letters, blocks or patches. Off a rectangle, only black on white counts."""
    colours, inside = _samples(rgb, outline)
    if not inside.any():
        return True
    levels = colours[..., 1]
    ink, paper = np.percentile(levels[inside], [0.5, 92])
    dark = levels < (ink + paper) / 2
    areas = [
        cv2.connectedComponentsWithStats((part & inside).view(np.uint8), connectivity=4)[2][1:, -1]
        for part in (dark, ~dark)
    ]
    patches = int((np.concatenate(areas) > 5).sum())
    return bool(ink < (0.7 if is_oblong(outline) else 0.4) * paper) and patches >= _FEWEST_PATCHES
