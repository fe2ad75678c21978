"""What differs from the backdrop round it, though the scene network made nothing of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely
from scipy.ndimage import find_objects

from recon.arrays import Array, Points
from recon.core.pixel_kinds import Kind
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.reduced import disc
from recon.ingest.segment.outlines import largest_ring
from recon.ingest.segment.printed import is_oblong
from recon.ingest.segment.regions import CRISP, Region, components, rim_contrast
from recon.ingest.segment.scene import Scene

# Lengths and areas are in the scene's pixels.
_LEAST_AREA, _LEAST_SURROUNDINGS, _COARSE = 60, 130, 4
_ADJOINING, _SHADOWS_REACH = 4, 12
_OFF_THE_CARD, _BARE_CARD, _LEAST_FIND = 35, 0.5, 0.12  # 8-bit levels; a share of it; of a typical diameter, in radius
_LEAST_DIFFERENCE, _FAR_OFF = 6, 90  # 8-bit levels
_UNUSUAL = 5  # times the backdrop's median difference from itself


def find_leftovers(scene: Scene, regions: Sequence[Region], typical: float | None) -> list[Region]:
    """A card hides what lies on it, unless it has no edge: it may then be a bright patch of the backdrop."""

    def covered(chosen: Iterable[Region]) -> Array:
        mask = np.zeros(scene.pixels.shape[:2], np.uint8)
        for region in chosen:
            cv2.fillPoly(mask, [np.rint(scene.from_source(region.body)).astype(np.int32)], 1)
        return cv2.dilate(mask, disc(2))

    things = [one for one in regions if one.is_fragment or one.has_edge]
    taken, hidden = covered(one for one in things if one.is_fragment or one.may_be_card), covered(things)
    if taken.all() or min(taken.shape) < 4 * _COARSE:
        return []
    far_off = cv2.inRange(scene.pixels, scene.backdrop - _FAR_OFF, scene.backdrop + _FAR_OFF) == 0
    reach = max(_LEAST_SURROUNDINGS, 2.5 * (typical or 0) * scene.zoom.mean())
    difference = _difference(scene.pixels, hidden | far_off, min(reach, max(taken.shape)))
    differs = difference > max(_LEAST_DIFFERENCE, _UNUSUAL * np.median(difference[::3, ::3][taken[::3, ::3] == 0]))
    differs &= difference > cv2.dilate(difference, np.ones((13, 13), np.uint8)) // 3  # not the soft shadow beside it
    count, shaded = cv2.connectedComponents(taken | (scene.enlarged(scene.chances[Kind.SHADOW]) > 0.3))
    explained = (np.bincount(shaded[taken > 0], minlength=count) > 0).take(shaded)  # things, and their own shadows
    labels = components(cv2.morphologyEx((differs > explained).view(np.uint8), cv2.MORPH_OPEN, disc(2)), _LEAST_AREA)
    leftovers = []
    for number, window in enumerate(find_objects(labels), 1):
        own = labels[window] == number
        if (ring := largest_ring(own)) is not None:
            ring = scene.to_source(ring + np.array([window[1].start, window[0].start]))
            leftovers.append(
                Region(
                    ring, ring, 0.0, 0.0, False, rim_contrast(scene, ring, 0.35), scene.has_backdrops_hue(window, own)
                )
            )
    size = np.rint(taken.shape[::-1] / scene.zoom)
    return [one for one in leftovers if one.has_edge and not one.reaches_frame(size)]


def find_on_card(scene: Scene, card: Points, typical: float) -> list[Points]:
    """What lies on a mostly bare card or in a box, and is too stout for writing and too ragged for a block."""
    ring = np.rint(scene.from_source(card)).astype(np.int32)
    inside = cv2.fillPoly(np.zeros(scene.pixels.shape[:2], np.uint8), [ring], 1) > 0
    if not inside.any():
        return []
    paper = np.median(scene.pixels[inside], axis=0).astype(float)
    other = (cv2.inRange(scene.pixels, paper - _OFF_THE_CARD, paper + _OFF_THE_CARD) == 0) & inside
    if other.sum() > _BARE_CARD * inside.sum():
        return []
    stout = disc(max(3, round(_LEAST_FIND * typical * scene.zoom.mean())))
    labels = components(cv2.morphologyEx(other.view(np.uint8), cv2.MORPH_OPEN, stout), _LEAST_AREA)
    blobs = components(other, _LEAST_AREA)
    rings = (largest_ring(blobs == number) for number in np.unique(blobs[labels > 0]))
    return [scene.to_source(ring) for ring in rings if ring is not None and not is_oblong(ring)]


def settle_leftovers(scene: Scene, regions: Sequence[Region]) -> list[Region]:
    """One beside a fragment may be its shadow; or, if it has a colour and a crisp edge of its own, a part of it."""
    seen = {region: solid(region.body) for region in regions if not region.is_leftover}
    pixel, alone = 1 / scene.zoom.mean(), []
    for leftover in (region for region in regions if region.is_leftover):
        shape, reach = solid(leftover.body), _ADJOINING * pixel
        near = [one for one, its in seen.items() if its.dwithin(shape, _SHADOWS_REACH * pixel)]
        shared = sum(seen[one].intersection(shape).area for one in near if one.has_edge or one.is_sure) / shape.area
        faces = [one for one in near if one.fragment > one.clutter]
        faces.sort(key=lambda one: -shape.exterior.intersection(seen[one].buffer(reach)).length)
        if any(one.has_edge for one in near) and leftover.has_backdrops_hue:
            continue
        contact = shape.exterior.intersection(seen[faces[0]].buffer(reach)).length if faces else 0
        if leftover.contrast > CRISP and contact > 0.2 * shape.length and _completes(shape, faces[0], seen[faces[0]]):
            whole = ring_of(largest_part((seen.pop(faces[0]) | shape).buffer(reach).buffer(-reach)).segmentize(pixel))
            seen[replace(faces[0], ring=whole, body=whole, contrast=rim_contrast(scene, whole))] = solid(whole)
        elif shared < 0.5:
            alone.append(leftover)
    return [*seen, *alone]


def _completes(shape: shapely.Polygon, face: Region, its_shape: shapely.Polygon) -> bool:
    """A face of which the network is sure can only have a hollow filled."""
    return not face.is_sure or bool(its_shape.convex_hull.intersection(shape).area > 0.7 * shape.area)


def _difference(pixels: Array, taken: Array, reach: float) -> Array:
    """Of each pixel from the median colour within `reach`, in 8-bit levels. What is `taken` does not count."""
    size = taken.shape[1] // _COARSE, taken.shape[0] // _COARSE
    small = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
    hidden = cv2.resize(taken * np.uint8(255), size, interpolation=cv2.INTER_AREA) > 0
    if hidden.any() and not hidden.all():
        nearest = cv2.distanceTransformWithLabels(hidden.view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
        small = small[~hidden][nearest[1] - 1]
    usual = cv2.resize(cv2.medianBlur(small, min(127, int(reach / _COARSE)) | 1), taken.shape[::-1])
    red, green, blue = cv2.split(cv2.absdiff(cv2.blur(pixels, (3, 3)), usual))
    return np.maximum(np.maximum(red, green), blue)
