"""Conservators' pencil ticks: short, thin, grey strokes that start at the rim of pale paint.

They cross the joins that someone has already found, so they would flatter those and mislead elsewhere.
"""

import cv2
import numpy as np

from recon.arrays import Array, Image

# Lengths are pixels, at 160 to a span.
_PX_PER_SPAN = 160
_WIDEST, _SHORTEST, _DEEPEST, _AT_RIM = 7, 4, 36, 8
_FAINTEST, _CLEAREST = 5, 12  # grey levels below the paint: of any part, and at least of the darkest
_PALE = 95


def without_ticks(cutout: Image, px_per_span: float) -> Image:
    """The RGBA cut-out with its ticks painted over; the same array if it has none."""
    zoom = min(1.0, _PX_PER_SPAN / px_per_span)
    size = tuple(max(4, round(side * zoom)) for side in cutout.shape[1::-1])
    small = cv2.resize(cutout, size, interpolation=cv2.INTER_AREA if zoom < 0.5 else cv2.INTER_LINEAR)
    ticks, paint = _find(small, zoom * px_per_span / _PX_PER_SPAN)
    if not ticks.any():
        return cutout
    cover, paint = (cv2.resize(one, cutout.shape[1::-1]) for one in (cv2.dilate(ticks, np.ones((3, 3))) * 255, paint))
    painted = cv2.insertChannel(cv2.extractChannel(cutout, 3), cv2.cvtColor(paint, cv2.COLOR_RGB2RGBA), 3)
    return cv2.copyTo(painted, (cover > 100).view(np.uint8), cutout.copy())


def _find(small: Image, scale: float) -> tuple[Array, Image]:
    """A mask of the ticks, and the paint without any thin dark marks."""
    inside = (small[..., 3] > 250).view(np.uint8)
    rgb = cv2.copyTo(cv2.cvtColor(small, cv2.COLOR_RGBA2RGB), inside)
    square = np.ones((max(3, round(_WIDEST * scale)) | 1,) * 2, np.uint8)
    paint = cv2.morphologyEx(rgb, cv2.MORPH_CLOSE, square)
    darker = cv2.subtract(paint, rgb)
    shade = cv2.cvtColor(darker, cv2.COLOR_RGB2GRAY) * inside
    usual = np.median(shade[::3, ::3][inside[::3, ::3] > 0]) if inside[::3, ::3].any() else 0
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((shade > _FAINTEST + 2 * usual).view(np.uint8))
    depth = cv2.distanceTransform(np.pad(inside, 1), cv2.DIST_L2, 3)[1:-1, 1:-1] / scale
    lengths, ticks = np.hypot(*boxes[:, 2:4].T) / scale, np.zeros(count, np.uint8)
    at_rim = np.bincount(labels[(depth < _AT_RIM) & (labels > 0)], minlength=count) > 0
    for label in np.flatnonzero(at_rim & (lengths > _SHORTEST) & (lengths < 1.3 * _DEEPEST)):
        left, top, width, height = boxes[label, :4]
        window = np.s_[top : top + height, left : left + width]
        own = labels[window] == label
        depths, under, loss = depth[window][own], paint[window][own], darker[window][own].mean(axis=0)
        ticks[label] = (
            max(_SHORTEST, 0.3 * lengths[label]) < depths.max() < _DEEPEST
            and shade[window][own].max() > _CLEAREST + 3 * usual
            and np.ptp(loss) < 0.35 * loss.mean() + 1
            and under.min(axis=0).max() > _PALE
            and np.ptp(under, axis=0).max() < 30
        )
    return ticks.take(labels), cv2.subtract(paint, (usual,) * 3)
