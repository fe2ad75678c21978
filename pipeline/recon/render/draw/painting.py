"""Paints cut-outs into a view, a strip at a time, so that a picture of any size fits in memory."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import PIL.Image
from PIL import ImageDraw

from recon.arrays import Array, Image, Matrix
from recon.geometry.transforms import apply, translation
from recon.render.draw.lettering import picture_font, typeset
from recon.render.draw.scene import DOUBTFUL, Piece, View, label_spot, magnification

_SOFT_EDGE_PX = 2
_ALIASING_BELOW = 0.75  # plain interpolation skips pixels when it shrinks by more than this
_STRIP_PIXELS = 1_500_000
_SMALLEST_TEXT = 9
_LETTERING = threading.Lock()  # threads share the fonts


@dataclass(frozen=True, eq=False)
class Patch:
    """One fragment as it appears in a view."""

    left: int
    top: int
    picture: PIL.Image.Image  # RGBA


@dataclass(frozen=True, eq=False)
class Strip:
    top: int
    height: int
    patches: tuple[Patch, ...]
    view: View

    def paint(self) -> Image:
        canvas = blank(self.view, self.top, self.height)
        for patch in self.patches:
            first = max(self.top - patch.top, 0)
            last = min(self.top + self.height - patch.top, patch.picture.height)
            rows = (0, first, patch.picture.width, last)
            canvas.alpha_composite(patch.picture, (patch.left, patch.top + first - self.top), rows)
        return np.asarray(canvas)


def blank(view: View, top: int = 0, rows: int | None = None) -> PIL.Image.Image:
    """Some rows of a view before any fragment is painted: clear, or its old picture."""
    size = view.width, rows or view.height
    if view.backdrop is None:
        return PIL.Image.new("RGBA", size)
    return PIL.Image.fromarray(view.backdrop.drawn(translation(0, -top) @ view.to_pixels, size)).copy()


def premultiplied(cutout: Image) -> Image:
    """Weighted by alpha, so that resampling draws no backdrop into the edge."""
    return cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA)


def reduction(pixels: Image, factor: float) -> tuple[tuple[int, int], Matrix]:
    """The width and height of a smaller copy, and the transform from the old pixels to the new."""
    height, width = pixels.shape[:2]
    size = max(round(width * factor), 1), max(round(height * factor), 1)
    across, down = size[0] / width, size[1] / height
    return size, np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])


def shrink(pixels: Image, factor: float) -> tuple[Image, Matrix]:
    size, to_small = reduction(pixels, factor)
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA), to_small


def patch_of(piece: Piece, weighted: Image, view: View) -> Patch:
    """`weighted` is the piece's premultiplied cut-out."""
    to_view = view.to_pixels @ piece.to_plane
    while magnification(to_view) < _ALIASING_BELOW and min(weighted.shape[:2]) > 3:
        # Exact halving is several times faster than a general reduction.
        height, width = weighted.shape[:2]
        weighted, to_half = shrink(weighted[: height // 2 * 2, : width // 2 * 2], 0.5)
        to_view = to_view @ np.linalg.inv(to_half)
    left, top, right, bottom = _box(piece, view)
    warped = cv2.warpAffine(weighted, (translation(-left, -top) @ to_view)[:2], (right - left, bottom - top))
    pixels = cv2.cvtColor(warped, cv2.COLOR_mRGBA2RGBA)
    for stretch in piece.doubtful:
        points = np.rint(apply(view.to_pixels, stretch) - (left, top)).astype(np.int32)
        cv2.polylines(pixels, [points], False, (*DOUBTFUL, 255), max(2, min(pixels.shape[:2]) // 70))
    picture = PIL.Image.fromarray(pixels)
    if piece.label:
        x, y, radius = label_spot(piece.shape)
        _write(
            picture, piece.label, apply(view.to_pixels, np.array([[x, y]]))[0] - (left, top), radius * view.px_per_unit
        )
    return Patch(left, top, picture)


def _write(picture: PIL.Image.Image, lines: Sequence[str], middle: Array, radius: float) -> None:
    typed = [typeset(line) for line in lines]
    size = int(np.clip(2.8 * radius / max(8, *(len(text) for text, _ in typed)), _SMALLEST_TEXT, None))
    with _LETTERING:
        for row, (text, font) in enumerate(typed):
            x, y = middle + np.array([0, 1.2 * size * (row - (len(lines) - 1) / 2)])
            ImageDraw.Draw(picture).text(
                (x, y), text, "white", picture_font(font, size), "mm", stroke_width=1 + size // 12, stroke_fill="black"
            )


def top_down(pieces: Sequence[Piece]) -> list[Piece]:
    """In the order in which `strips` needs their patches."""
    return sorted(pieces, key=lambda piece: piece.outline[:, 1].min())


def strips(patches: Iterable[Patch], view: View, rows: int | None = None) -> Iterator[Strip]:
    """Cut a view into strips. Patches come from the top down, and are held only while a strip crosses them."""
    rows = rows or max(_STRIP_PIXELS // view.width, 32)
    upcoming = iter(patches)
    waiting = next(upcoming, None)
    crossed: list[Patch] = []
    for top in range(0, view.height, rows):
        height = min(rows, view.height - top)
        while waiting is not None and waiting.top < top + height:
            crossed.append(waiting)
            waiting = next(upcoming, None)
        crossed = [patch for patch in crossed if patch.top + patch.picture.height > top]
        yield Strip(top, height, tuple(crossed), view)


def _box(piece: Piece, view: View) -> tuple[int, int, int, int]:
    outline = apply(view.to_pixels, piece.outline)
    left, top = np.maximum(np.floor(outline.min(axis=0)) - _SOFT_EDGE_PX, 0)
    right, bottom = np.minimum(np.ceil(outline.max(axis=0)) + _SOFT_EDGE_PX + 1, (view.width, view.height))
    return int(left), int(top), int(right), int(bottom)
