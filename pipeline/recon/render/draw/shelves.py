"""Sets boxes in rows, like words on a page."""

import math
from collections.abc import Sequence

import numpy as np

from recon.geometry.transforms import translation
from recon.render.draw.scene import Scene

Size = tuple[float, float]
_ASPECT = 1.5


def page_width(sizes: Sequence[Size], gap: float) -> float:
    """The width at which the boxes show largest on a landscape screen."""
    area = sum((width + gap) * (height + gap) for width, height in sizes)
    least = max([math.sqrt(area), *(width for width, _ in sizes)])

    def screen_needed(width: float) -> float:
        right, bottom = shelve(sizes, width, gap)[1]
        return max(right, bottom * _ASPECT)

    return min((least * (1 + step / 10) for step in range(12)), key=screen_needed)


def shelve(sizes: Sequence[Size], width: float, gap: float) -> tuple[list[Size], Size]:
    """The top-left corner of each box, in the order given, and the size of the whole."""
    corners = []
    x = y = right = bottom = 0.0
    for box_width, box_height in sizes:
        if x and x + box_width > width:
            x, y = 0.0, bottom + gap
        corners.append((x, y))
        right, bottom = max(right, x + box_width), max(bottom, y + box_height)
        x += box_width + gap
    return corners, (right, bottom)


def shelved_corners(scenes: Sequence[Scene], apart: float) -> list[Size]:
    """Where each group goes in one plane. `apart` is in widths of a fragment."""
    gap = apart * float(np.median([np.ptp(scene.pieces[0].outline, axis=0).mean() for scene in scenes]))
    sizes = [(scene.size[0], scene.size[1]) for scene in scenes]
    return shelve(sizes, page_width(sizes, gap), gap)[0]


def side_by_side(scenes: Sequence[Scene]) -> Scene:
    corners = shelved_corners(scenes, 1)
    moved = [scene.moved(translation(*(corner - scene.corner))) for scene, corner in zip(scenes, corners, strict=True)]
    return Scene(tuple(piece for scene in moved for piece in scene.pieces), scenes[0].unit)
