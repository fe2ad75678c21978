"""Parting a thing from its backdrop by colours and edges alone, for what the networks do not see."""

from dataclasses import dataclass

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Image, Points
from recon.geometry.shapes import solid
from recon.ingest.segment.outlines import mask_outlines

_WORKING_SIDE = 280  # pixels along the square root of a window's area
_ROUNDS = 3
_DEEPEST_SHADE = 0.5  # of the backdrop's brightness
_LIKE_SHADE, UNLIKE = 5, 30  # 8-bit levels off any shade of the backdrop; levels off that are surely something else


@dataclass(frozen=True, eq=False)
class Window:
    """A part of a photo, at a size that is quick to work on."""

    pixels: Image
    corner: Array
    zoom: float

    @classmethod
    def of(cls, rgb: Image, area: shapely.Geometry) -> "Window":
        part, corner = crop(rgb, area)
        zoom = min(3.0, _WORKING_SIDE / np.sqrt(part.shape[0] * part.shape[1]))
        method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
        return cls(cv2.resize(part, None, fx=zoom, fy=zoom, interpolation=method), corner, zoom)

    def mask(self, area: shapely.Geometry) -> Array:
        rows, columns = np.indices(self.pixels.shape[:2])
        return shapely.contains_xy(area, *self._to_photo(np.dstack([columns, rows])).transpose(2, 0, 1))

    def unlike(self, backdrop: Array, spot: Array) -> Array:
        """The mask of all that is at least half as unlike the backdrop as a spot of the thing is.

        Shadows count as backdrop, unless the spot looks like one.
        """
        colours = cv2.GaussianBlur(self.pixels.astype(np.float32), (0, 0), 1.5)
        shade = np.clip(colours @ backdrop / (backdrop @ backdrop + 1e-6), _DEEPEST_SHADE, 1)
        off = np.linalg.norm(colours - shade[..., None] * backdrop, axis=2)
        if not spot.any():
            return off > UNLIKE
        if off[spot].mean() < _LIKE_SHADE:
            off = np.linalg.norm(colours - backdrop, axis=2)
        return off > min(off[spot].mean() / 2, UNLIKE)

    def colour_of(self, mask: Array) -> Array:
        return np.median(self.pixels[mask] if mask.any() else self.pixels.reshape(-1, 3), axis=0)

    def part(self, sure: Array, likely: Array, never: Array) -> list[shapely.Polygon]:
        """By GrabCut, from masks of what is surely the thing, what may be, and what is not."""
        labels = np.select([sure, never, likely], [cv2.GC_FGD, cv2.GC_BGD, cv2.GC_PR_FGD], cv2.GC_PR_BGD).astype("u1")
        if not 20 < np.count_nonzero(labels & 1) < labels.size - 20:
            return []
        cv2.setRNGSeed(0)
        cv2.grabCut(self.pixels, labels, None, np.zeros((1, 65)), np.zeros((1, 65)), _ROUNDS, cv2.GC_INIT_WITH_MASK)
        thing = cv2.morphologyEx(255 * (labels & 1), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
        return [solid(self._to_photo(ring)) for ring in mask_outlines(cv2.GaussianBlur(thing, (0, 0), 1.0))]

    def _to_photo(self, points: Points) -> Points:
        return (points + 0.5) / self.zoom - 0.5 + self.corner


def crop(rgb: Image, area: shapely.Geometry) -> tuple[Image, Array]:
    """The pixels within an area's bounds, and where their top left corner is."""
    left, top, right, bottom = np.maximum(area.bounds, 0).astype(int)
    return np.ascontiguousarray(rgb[top : bottom + 1, left : right + 1]), np.array([left, top])


def span_of(shape: shapely.Geometry) -> float:
    """The longer side of its bounds."""
    left, top, right, bottom = shape.bounds
    return float(max(right - left, bottom - top))
