"""Naming what is no fragment, and setting aside what only its size or its place gives away."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Image, Points
from recon.core.photo import CUT_BY_FRAME, PhotoObject
from recon.geometry.polylines import arc_lengths, diameter, resample, signed_area
from recon.geometry.poses import as_complex, as_points
from recon.geometry.shapes import solid
from recon.ingest.colour.card import is_colour_card
from recon.ingest.scale.bar import Bar
from recon.ingest.segment.outlines import is_mostly_shared
from recon.ingest.segment.printed import is_oblong
from recon.ingest.segment.regions import LARGEST_SPECK

COLOUR_CARD, SCALE_BAR, LABEL = "colour card", "scale bar", "label"
SURROUNDINGS, SPECK, COIN, FAINT = "edge of the backdrop", "speck", "coin or round marker", "stain or shadow"
ON_A_CARD = "on a card or in a box"
MAY_BE_FRAGMENT = "set aside, but may be a fragment"

_SPECK_OF_TYPICAL = 0.025  # share of a typical fragment's area
_SLIVER = 0.004  # mean thickness, as a share of the frame's diagonal
_WORTH_A_LOOK = 0.03  # diameter, likewise; however large the other fragments are


def sort_objects(
    rgb: Image, objects: Sequence[PhotoObject], bars: Sequence[Bar], frame: shapely.Polygon | None, slack: float
) -> list[PhotoObject]:
    """An outline within `slack` pixels of the `frame`'s edge has been cut by it."""
    inner = None if frame is None else frame.buffer(-slack)
    named = [_named(rgb, found, bars) for found in objects]
    patterned = shapely.union_all(
        [solid(found.outline) for found in named if found.set_aside in (COLOUR_CARD, SCALE_BAR)]
    )
    named = [
        found
        for found in named
        if found.set_aside != ON_A_CARD or not is_mostly_shared(solid(found.outline), patterned)
    ]
    placed = [found if inner is None or found.set_aside else _by_place(found, inner, slack) for found in named]
    return _by_size(placed, float(np.hypot(*rgb.shape[:2])))


def _named(rgb: Image, found: PhotoObject, bars: Sequence[Bar]) -> PhotoObject:
    if found.set_aside == ON_A_CARD:
        return found
    if found.set_aside == LABEL and is_colour_card(rgb, found.outline):
        return PhotoObject(found.outline, COLOUR_CARD)
    if any(
        bar.belongs(found.outline, printed=found.set_aside == LABEL) or _prolongs(found.outline, bar) for bar in bars
    ):
        return PhotoObject(found.outline, SCALE_BAR)
    return PhotoObject(found.outline, COIN) if is_disc(found.outline, 3 if found.set_aside else 1) else found


def _prolongs(outline: Points, bar: Bar) -> bool:
    """Whether it is the long block that follows a bar's short ones, on a backdrop of the other blocks' colour."""
    span = 1.2 * (bar.end - bar.start)
    line = shapely.LineString(as_points(np.array([bar.start - span, bar.end + span])))
    return is_oblong(outline) and bool(line.buffer(1.6 * bar.block_length).contains(solid(outline)))


def _by_place(found: PhotoObject, inner: shapely.Polygon, slack: float) -> PhotoObject:
    on_frame = ~shapely.contains_xy(inner, *found.outline.T)
    along = arc_lengths(found.outline)
    contact = np.diff(along)[on_frame & np.roll(on_frame, -1)].sum()
    sliver = contact > 0.3 * along[-1] and signed_area(found.outline) < 0.14 * contact**2
    if contact > 0.75 * along[-1] or sliver or (contact and _is_corner_wedge(found.outline, inner, slack)):
        return PhotoObject(found.outline, SURROUNDINGS, (MAY_BE_FRAGMENT,))
    cut = contact > 0.06 * diameter(found.outline) + 2 * slack
    return replace(found, flags=(*found.flags, CUT_BY_FRAME)) if cut else found


def _is_corner_wedge(outline: Points, inner: shapely.Polygon, slack: float) -> bool:
    """The table shows as a triangle where the straight edge of the backdrop crosses a corner of the frame."""
    corners = shapely.multipoints(shapely.envelope(inner).exterior.coords)
    triangle = cv2.minEnclosingTriangle(outline.astype(np.float32)[:, None])[0]
    return bool(corners.dwithin(shapely.Polygon(outline), slack) and signed_area(outline) > 0.65 * triangle)


def _by_size(objects: Sequence[PhotoObject], diagonal: float) -> list[PhotoObject]:
    """Crumbs, hairs and stray ink are small against both the frame and the fragments."""
    areas: Array = np.sort([signed_area(found.outline) for found in objects if not found.set_aside])
    typical = areas[np.searchsorted(np.cumsum(areas), areas.sum() / 3)] if len(areas) else 0
    slight = min(0.15 * typical, (_WORTH_A_LOOK * diagonal) ** 2)

    def sized(found: PhotoObject) -> PhotoObject:
        area, size = signed_area(found.outline), diameter(found.outline)
        thickness = 2 * area / arc_lengths(found.outline)[-1]
        small = area < _SPECK_OF_TYPICAL * typical or size < 0.008 * diagonal
        thin = thickness < 0.2 * size and (thickness < _SLIVER * diagonal or area < slight)
        if not found.set_aside and (thin or (small and size < LARGEST_SPECK * diagonal)):
            found = PhotoObject(found.outline, SPECK, (MAY_BE_FRAGMENT,))
        return replace(found, flags=()) if found.set_aside and area < slight else found

    return [sized(found) for found in objects]


def is_disc(outline: Points, leniency: float) -> bool:
    rim = as_complex(resample(outline, 64))
    spectrum = np.fft.fft(rim) / 64
    radius, squash = abs(spectrum[1]), abs(spectrum[-1])
    spectrum[[0, 1, -1]] = 0
    return bool(
        radius > 12 and squash < 0.05 * leniency * radius and np.linalg.norm(spectrum) < 0.012 * leniency * radius
    )
