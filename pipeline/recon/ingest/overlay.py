"""The reduced copy of a photo, and the numbered overlay by which the user checks it."""

import textwrap
from collections.abc import Mapping, Sequence

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Points
from recon.core.photo import Photo, PhotoObject, Scale
from recon.geometry.shapes import solid
from recon.ingest.reduced import Reduced

_LONGEST_SIDE = 2000
_SMALLEST_OVERLAY = 1500
_TEXT, _LINE = 0.65, 26  # the size of the captions, and their spacing in pixels
_SIDE, _DOUBTED = (200, 60, 255), (0, 230, 255)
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


def draw_overlay(
    preview: Array,
    size: tuple[int, int],
    objects: Sequence[PhotoObject],
    scale: Scale,
    known: Mapping[str, str] | None = None,
) -> bytes:
    """A JPEG: faces in green or, if flagged, orange; their sides in violet; what was set aside in red.

    Each carries only its number, under its outline. The remarks stand below the picture, with the ids of
    those that are `known` from other photos.
    """
    enlargement = min(4.0, max(1.0, _SMALLEST_OVERLAY / max(preview.shape)))
    canvas = cv2.resize(preview, None, fx=enlargement, fy=enlargement, interpolation=cv2.INTER_CUBIC)
    zoom = np.array(canvas.shape[1::-1]) / size

    def drawn(ring: Points) -> Array:
        return np.rint(((ring + 0.5) * zoom - 0.5) * 8).astype(np.int32)

    sides = np.zeros(canvas.shape[:2], np.uint8)
    for level, rings in ((1, [o.body for o in objects if not o.set_aside]), (0, [o.outline for o in objects])):
        for ring in rings:
            if ring is not None:
                cv2.fillPoly(sides, [drawn(ring)], level, shift=3)
    cv2.copyTo(cv2.transform(canvas, np.column_stack([0.55 * np.eye(3), 0.45 * np.array(_SIDE)])), sides, canvas)
    for found in objects:
        _write_number(canvas, _number(found), drawn(found.outline) / 8, _colour(found))
    for found in objects:
        cv2.polylines(canvas, [drawn(found.outline)], True, _colour(found), 2, cv2.LINE_AA, shift=3)
        cv2.polylines(canvas, [drawn(stretch) for stretch in found.doubts], False, _DOUBTED, 4, cv2.LINE_AA, shift=3)
    return encode_jpeg(_with_captions(canvas, objects, scale, known or {}))


def _number(found: PhotoObject) -> str:
    return found.id.rpartition("-")[2]


def _colour(found: PhotoObject) -> tuple[int, int, int]:
    return _SET_ASIDE if found.set_aside else _FLAGGED if found.flags else _FRAGMENT


def _write_number(canvas: Array, text: str, ring: Points, colour: tuple[int, int, int]) -> None:
    """Where the shape is widest, and small enough to stay inside it if it can still be read."""
    radius = shapely.maximum_inscribed_circle(solid(ring[:: 1 + len(ring) // 60]).buffer(1), 2)
    x, y = radius.coords[0] if radius.length else ring[0]
    size = float(np.clip(radius.length / (14 * len(text)), 0.4, 0.9))
    (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, size, 1)
    left, bottom = int(x - width / 2), int(y + height / 2)
    cv2.rectangle(canvas, (left - 1, bottom - height), (left + width + 1, bottom + 2), (0, 0, 0), cv2.FILLED)
    cv2.putText(canvas, text, (left, bottom), cv2.FONT_HERSHEY_SIMPLEX, size, colour, 1, cv2.LINE_AA)


def _with_captions(canvas: Array, objects: Sequence[PhotoObject], scale: Scale, known: Mapping[str, str]) -> Array:
    remarks: dict[tuple[str, tuple[int, int, int]], list[str]] = {}
    for found in objects:
        for remark in filter(None, (found.set_aside, *found.flags)):
            remarks.setdefault((remark, _colour(found)), []).append(_number(found))
    for found in (found for found in objects if found.id in known):
        remarks.setdefault(("seen before", _FRAGMENT), []).append(f"{_number(found)}={known[found.id]}")
    captions = [
        (f"{scale.px_per_mm:.3f} px/mm, from {scale.source}" if scale.px_per_mm else "scale unknown", (255, 255, 255)),
        ("violet: broken sides, which are left out", _SIDE),
        *[("thick blue: stretches that are uncertain", _DOUBTED)] * any(found.doubts for found in objects),
        *((f"{remark}: {', '.join(numbers)}", colour) for (remark, colour), numbers in remarks.items()),
    ]
    lines = [
        (line, colour)
        for text, colour in captions
        for line in textwrap.wrap(text, max(20, canvas.shape[1] // 12), break_on_hyphens=False)
    ]
    page = cv2.copyMakeBorder(canvas, 0, _LINE * len(lines) + 10, 0, 0, cv2.BORDER_CONSTANT, value=(0, 0, 0))
    for row, (line, colour) in enumerate(lines, 1):
        cv2.putText(page, line, (6, len(canvas) + _LINE * row), cv2.FONT_HERSHEY_SIMPLEX, _TEXT, colour, 1, cv2.LINE_AA)
    return page
