"""A second opinion on what the network takes for a card, since a pale, plain fragment looks much like one."""

import cv2
import numpy as np
import shapely

from recon.arrays import Image, Points
from recon.geometry.polylines import signed_area
from recon.geometry.shapes import solid
from recon.ingest.reduced import sample

_SAMPLES = 120
_FEWEST_PATCHES = 4  # of ink and of paper; a painted band makes three


def is_oblong(outline: Points) -> bool:
    return bool(signed_area(outline) > 0.85 * np.prod(cv2.minAreaRect(outline.astype(np.float32))[1]))


def is_printed(rgb: Image, outline: Points) -> bool:
    """Whether it has letters, blocks or patches. Off a rectangle, only black on white counts."""
    inner = solid(outline).buffer(-0.05 * np.sqrt(abs(signed_area(outline))))
    if inner.is_empty:
        return True
    spots = np.linspace(inner.bounds[:2], inner.bounds[2:], _SAMPLES)
    grid = spots[:, 0] + 1j * spots[:, 1, None]
    inside, levels = shapely.contains_xy(inner, grid.real, grid.imag), sample(rgb, grid)[..., 1]
    ink, paper = np.percentile(levels[inside], [0.5, 92]) if inside.any() else (0, 0)
    dark = levels < (ink + paper) / 2
    areas = [
        cv2.connectedComponentsWithStats((part & inside).view(np.uint8), connectivity=4)[2][1:, -1]
        for part in (dark, ~dark)
    ]
    patches = int((np.concatenate(areas) > 5).sum())
    return bool(ink < (0.7 if is_oblong(outline) else 0.4) * paper) and patches >= _FEWEST_PATCHES
