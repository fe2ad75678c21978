"""Telling fragments from the other things in a photo."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Points
from recon.geometry.polylines import arc_lengths, diameter, resample, signed_area
from recon.geometry.poses import as_complex
from recon.ingest.printed import (
    Face,
    Patch,
    as_patch,
    find_patches,
    is_chequered,
    is_colour_card,
    is_label,
    is_writing,
    squareness,
    straight_runs,
)
from recon.ingest.records import PhotoObject
from recon.ingest.scale_bar import Bar, find_bars

COLOUR_CARD, SCALE_BAR, LABEL = "colour card", "scale bar", "label"
SURROUNDINGS, SPECK, COIN = "edge of the backdrop", "speck", "coin or round marker"
CUT_BY_FRAME = "cut by the frame"

_SPECK_OF_TYPICAL = 0.025  # share of a typical fragment's area
_SPECK_OF_FRAME = 0.035  # share of the frame's diagonal; nothing wider is a speck
_WRITING = 0.03  # the greatest height of a word, likewise
_SLIVER = 0.004  # mean thickness, likewise


def sort_objects(
    rgb: Array, objects: Sequence[PhotoObject], frame: shapely.Polygon | None, slack: float
) -> tuple[list[PhotoObject], list[Bar]]:
    """Sets aside what is no fragment. An outline within `slack` pixels of the `frame`'s edge has been cut by it."""
    inner = None if frame is None else frame.buffer(-slack)
    judged, patches = [], []
    for found in objects:
        on_frame = np.zeros(len(found.outline), bool)
        if inner is not None:
            on_frame = ~shapely.contains_xy(inner, *found.outline.T)
        reason, own_patches = _judge(rgb, found.outline, on_frame)
        cut = _length(found.outline, on_frame) > 0.06 * diameter(found.outline) + 2 * slack
        flags = (*found.flags, CUT_BY_FRAME) if cut else found.flags
        judged.append(replace(found, set_aside=found.set_aside or reason, flags=flags))
        patches.append(own_patches)

    bars = find_bars(rgb, [patch for own in patches for patch in own])
    blocks = {block for bar in bars for block in bar.blocks}
    for index, own in enumerate(patches):
        if blocks.intersection(own) and judged[index].set_aside != COLOUR_CARD:
            judged[index] = replace(judged[index], set_aside=SCALE_BAR)
    return set_specks_aside(judged, float(np.hypot(*rgb.shape[:2]))), bars


def set_specks_aside(objects: Sequence[PhotoObject], diagonal: float) -> list[PhotoObject]:
    """Crumbs, hairs and stray ink: small against both the frame and the fragments."""
    areas = np.sort([signed_area(found.outline) for found in objects if not found.set_aside])
    typical = areas[np.searchsorted(np.cumsum(areas), areas.sum() / 3)] if len(areas) else 0

    def is_speck(outline: Points) -> bool:
        area, size = signed_area(outline), diameter(outline)
        thickness = 2 * area / arc_lengths(outline)[-1]
        small = area < _SPECK_OF_TYPICAL * typical or size < 0.008 * diagonal
        thin = thickness < 0.2 * size and (thickness < _SLIVER * diagonal or area < 0.15 * typical)
        return thin or (small and size < _SPECK_OF_FRAME * diagonal)

    return [replace(o, set_aside=SPECK) if not o.set_aside and is_speck(o.outline) else o for o in objects]


def _length(outline: Points, chosen: Array) -> float:
    return float(np.diff(arc_lengths(outline))[chosen & np.roll(chosen, -1)].sum())


def _judge(rgb: Array, outline: Points, on_frame: Array) -> tuple[str | None, list[Patch]]:
    area, perimeter = signed_area(outline), arc_lengths(outline)[-1]
    contact = _length(outline, on_frame)
    if contact > 0.75 * perimeter:
        return SURROUNDINGS, []
    runs = straight_runs(outline, on_frame)
    square = squareness(runs)
    box = cv2.minAreaRect(outline.astype(np.float32))[1]
    boxy = area > 0.85 * np.prod(box)
    patches: list[Patch] = []
    if square > 0.45 or boxy:
        face = Face.of(rgb, outline)
        patches = find_patches(face)
        if is_colour_card(patches, area):
            return COLOUR_CARD, patches
        if square > 0.75 and is_chequered(face):
            return SCALE_BAR, patches
        if (boxy or square > 0.7) and is_label(face, square):
            return LABEL, patches
        if (
            not patches
            and square > 0.85
            and (whole := as_patch(outline, np.array(cv2.mean(face.pixels, face.inside)[:3])))
        ):
            patches = [whole]  # a block of a bar whose other blocks are the backdrop's colour
    if contact > 0.25 * perimeter:
        ruled = np.sort(np.abs(runs))[-2:].sum() > 0.75 * np.abs(runs).sum()
        if ruled or area < 0.1 * contact**2 or contact > 0.9 * min(rgb.shape[:2]):
            return SURROUNDINGS, patches
    if min(box) < _WRITING * np.hypot(*rgb.shape[:2]) and is_writing(Face.of(rgb, outline)):
        return LABEL, patches
    return (COIN if _is_disc(outline) else None), patches


def _is_disc(outline: Points) -> bool:
    rim = as_complex(resample(outline, 64))
    spectrum = np.fft.fft(rim) / 64
    radius, squash = abs(spectrum[1]), abs(spectrum[-1])
    spectrum[[0, 1, -1]] = 0
    return bool(radius > 12 and squash < 0.05 * radius and np.linalg.norm(spectrum) < 0.012 * radius)
