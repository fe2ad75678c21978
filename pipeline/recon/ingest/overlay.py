"""The reduced copy of a photo, and the numbered overlay by which the user checks it."""

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from recon.arrays import Array
from recon.ingest.records import Photo, PhotoObject, Scale
from recon.ingest.reduced import Reduced

_LONGEST_SIDE = 2000
_FRAGMENT, _FLAGGED, _SET_ASIDE = (0, 220, 60), (255, 170, 0), (255, 60, 90)


def make_preview(photo: Photo) -> Array:
    factor = -(-max(photo.rgb.shape) // _LONGEST_SIDE)
    preview = Reduced.of(photo.rgb, factor).pixels
    if photo.alpha is None:
        return preview
    cover = Reduced.of(photo.alpha, factor).pixels.astype(np.float32) / 255
    return cv2.blendLinear(np.ascontiguousarray(preview), np.full_like(preview, 64), cover, 1 - cover)


def encode_jpeg(rgb: Array) -> bytes:
    return cv2.imencode(".jpg", cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR), [cv2.IMWRITE_JPEG_QUALITY, 88])[1].tobytes()


def draw_overlay(preview: Array, size: tuple[int, int], objects: Sequence[PhotoObject], scale: Scale) -> bytes:
    """A JPEG: fragments in green, flagged ones in orange, and what was set aside in red, each with its number."""
    canvas = preview.copy()
    zoom = np.array(canvas.shape[1::-1]) / size
    text_size = max(0.4, max(canvas.shape) / 2200)
    shapes = [(found.outline + 0.5) * zoom - 0.5 for found in objects]
    colours = [_SET_ASIDE if found.set_aside else _FLAGGED if found.flags else _FRAGMENT for found in objects]
    for shape, colour in zip(shapes, colours, strict=True):
        cv2.polylines(canvas, [np.rint(shape * 8).astype(np.int32)], True, colour, 2, cv2.LINE_AA, shift=3)
    for found, shape, colour in zip(objects, shapes, colours, strict=True):
        x, y = shapely.Polygon(shape).representative_point().coords[0]
        _write(canvas, found.id.rpartition("-")[2], (x, y), text_size, colour)
        for line, remark in enumerate([found.set_aside] if found.set_aside else found.flags, 1):
            _write(canvas, remark, (x, y + 32 * text_size * line), 0.7 * text_size, colour)
    caption = f"{scale.px_per_mm:.3f} px/mm, from {scale.source}" if scale.px_per_mm else "scale unknown"
    canvas = cv2.copyMakeBorder(canvas, 0, round(40 * text_size), 0, 0, cv2.BORDER_CONSTANT, value=(0, 0, 0))
    _write(canvas, caption, (0, len(canvas) - 20 * text_size), 0.8 * text_size, (255, 255, 255))
    return encode_jpeg(canvas)


def _write(canvas: Array, text: str, centre: tuple[float, float], size: float, colour: tuple[int, int, int]) -> None:
    (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, size, 1)
    left = int(max(3, min(centre[0] - width / 2, canvas.shape[1] - width - 3)))
    bottom = int(max(height + 3, min(centre[1] + height / 2, len(canvas) - 4)))
    cv2.rectangle(canvas, (left - 3, bottom - height - 1), (left + width + 3, bottom + 4), (0, 0, 0), cv2.FILLED)
    cv2.putText(canvas, text, (left, bottom), cv2.FONT_HERSHEY_SIMPLEX, size, colour, 1, cv2.LINE_AA)
