"""The steps from a photo to the outline of everything that lies on its backdrop."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Image, Points
from recon.core.photo import PhotoObject
from recon.geometry.polylines import diameter, signed_area
from recon.geometry.shapes import ring_of, solid
from recon.ingest.segment.clutter import FAINT, LABEL, MAY_BE_FRAGMENT, ON_A_CARD, is_disc
from recon.ingest.segment.leftovers import find_on_card
from recon.ingest.segment.outlines import tidy
from recon.ingest.segment.printed import is_clear, is_oblong, is_printed
from recon.ingest.segment.regions import CRISP, LARGEST_SPECK, LIKELY, PARTLY, Region
from recon.ingest.segment.rejoining import rejoined
from recon.ingest.segment.scene import Scene
from recon.ingest.segment.search import search_photo
from recon.ingest.segment.thickness import Thickness
from recon.ingest.segment.touching import WAS_SPLIT, part_touching
from recon.ingest.segment.tracing import Trace, trace_faces

UNCERTAIN = "part of the outline is uncertain"
MAY_BE_CARD = "may be a label or a card"
_LIKELY_IF_CRISP, _LIKELY_IF_SMALL, _CERTAIN = 0.6, 0.85, 0.93  # chances of being a thing at all
_IF_RAGGED = 3  # the odds that it takes to call something a card that has no card's shape
_LEAST_PART, _LEAST_TRACED, _SMALL, _HAIR = 0.25, 0.12, 0.3, 0.015  # shares of a typical diameter


@dataclass(frozen=True, eq=False)
class Detection:
    objects: list[PhotoObject]  # anything printed is set aside as a label
    scene: Scene
    frame: shapely.Polygon  # the part of the photo that was searched
    thickness: Thickness
    is_blurred: bool


def detect(rgb: Image, field: Points | None) -> Detection:
    """Searches the whole photo, or only a `field` of it."""
    size = rgb.shape[1], rgb.shape[0]
    frame = shapely.box(-0.5, -0.5, size[0] - 0.5, size[1] - 0.5)
    if field is not None:
        frame, rgb = frame.intersection(solid(field)), _blank_beyond(rgb, field)
    scene, regions = search_photo(rgb)
    typical = scene.typical_diameter or float(np.median([diameter(region.body) for region in regions] or [min(size)]))
    rough = [
        found
        for region in regions
        if shapely.contains_xy(frame, *region.ring.T).any() and (found := _judge(region, rgb, typical))
    ]
    cards = [found.outline for found in rough if found.set_aside == LABEL]
    rough += [
        PhotoObject(ring, ON_A_CARD, (MAY_BE_FRAGMENT,))
        for card in cards
        for ring in find_on_card(scene, card, typical)
    ]
    whole, traces, thickness = _trace(rgb, scene, rough, typical)
    parted = [_parted(found, typical) for found in whole]
    halves = [part for parts in parted if len(parts) > 1 for part in parts]
    single = [parts[0] for parts in parted if len(parts) == 1]
    parts = rejoined(single + _trace(rgb, scene, halves, typical)[0], typical)
    objects = [tidied for found in _flagged(parts, typical) if (tidied := _tidied(found, size))]
    blurred = bool(traces) and np.median([trace.edge_width for trace in traces]) > max(5.5, 0.025 * typical)
    return Detection(objects, scene, frame, thickness, bool(blurred))


def _trace(
    rgb: Image, scene: Scene, objects: list[PhotoObject], typical: float
) -> tuple[list[PhotoObject], list[Trace], Thickness]:
    """The same objects, with exact outlines for the fragments."""
    least = min(_LEAST_TRACED * typical, LARGEST_SPECK * np.hypot(*rgb.shape[:2]))
    faces = [found for found in objects if not found.set_aside and diameter(found.outline) > least]
    rings = [(found.outline, found.outline if found.body is None else found.body) for found in faces]
    traces, thickness = trace_faces(rgb, scene.backdrop, rings, typical)
    traced = {
        found: replace(found, outline=trace.ring, body=trace.body, doubts=trace.doubts)
        for found, trace in zip(faces, traces, strict=True)
    }
    return [traced.get(found, found) for found in objects], traces, thickness


def _judge(region: Region, rgb: Image, typical: float) -> PhotoObject | None:
    """A fragment, something to set aside, or nothing at all."""
    suspect, thing = region.clutter > 1 - LIKELY, region.fragment + region.clutter
    card = suspect and (is_disc(region.body, 3) or is_printed(rgb, region.body))
    if not card and thing < _CERTAIN and not region.has_edge:
        return None  # a dark corner or a fold
    shaped = suspect and (is_oblong(region.body) or is_disc(region.body, 3))
    outweighs = region.clutter > (1 if shaped else _IF_RAGGED) * region.fragment
    if (card and outweighs) or (region.clutter > PARTLY and is_clear(rgb, region.body)):
        return _set_aside(region, LABEL, typical)
    if thing < _least_chance(region, np.array(rgb.shape[1::-1]), typical):
        return _set_aside(region, LABEL if region.clutter > region.fragment else FAINT, typical)
    flags = (WAS_SPLIT,) * region.touches + (MAY_BE_CARD,) * (card or shaped)
    return PhotoObject(region.ring, None, flags, body=region.body)


def _least_chance(region: Region, frame: Array, typical: float) -> float:
    if region.reaches_frame(frame):  # as what lies beyond the backdrop does
        return LIKELY if region.clutter > 1 - LIKELY else _CERTAIN
    if diameter(region.body) < _SMALL * typical:
        return _LIKELY_IF_SMALL
    return _LIKELY_IF_CRISP if region.contrast > 2 * CRISP and not region.has_backdrops_hue else LIKELY


def _set_aside(region: Region, reason: str, typical: float) -> PhotoObject:
    holds_a_face = region.fragment > min(1 - LIKELY, (_SMALL * typical / diameter(region.body)) ** 2)
    return PhotoObject(region.body, reason, (MAY_BE_FRAGMENT,) * holds_a_face)


def _parted(found: PhotoObject, typical: float) -> list[PhotoObject]:
    if found.set_aside:
        return [found]
    parts = part_touching(found.outline, np.pi / 4 * (_LEAST_PART * typical) ** 2)
    if len(parts) == 1:
        return [replace(found, flags=found.flags + parts[0][1])]
    return [PhotoObject(ring, None, tuple(dict.fromkeys(flags + found.flags))) for ring, flags in parts]


def _flagged(objects: list[PhotoObject], typical: float) -> list[PhotoObject]:
    """Only the exact outlines tell whether two fragments touch."""
    parted = [found for found in objects if WAS_SPLIT in found.flags]
    bodies = [solid(found.outline if found.body is None else found.body) for found in parted]
    one, other = shapely.STRtree(bodies).query(np.array(bodies, object), "dwithin", _HAIR * typical)
    touching = {parted[index] for index in one[one != other]}
    return [
        replace(
            found,
            flags=tuple(flag for flag in found.flags if flag != WAS_SPLIT or found in touching)
            + (UNCERTAIN,) * bool(found.doubts),
        )
        for found in objects
    ]


def _tidied(found: PhotoObject, size: tuple[int, int]) -> PhotoObject | None:
    outline = tidy(found.outline, size)
    if outline is None or signed_area(outline) < 30:
        return None
    body = None if found.body is None else ring_of(solid(found.body).simplify(diameter(outline) / 150)).round(1)
    doubts = tuple(stretch[:: 1 + len(stretch) // 30].round(1) for stretch in found.doubts)
    return replace(found, outline=outline, body=body, doubts=doubts)


def _blank_beyond(rgb: Image, field: Points) -> Image:
    """With the colour of the field's own margin all round it."""
    ring = solid(field).buffer(-0.02 * diameter(field)).exterior
    margin = shapely.get_coordinates(shapely.line_interpolate_point(ring, np.linspace(0, 1, 400), normalized=True))
    columns, rows = np.clip(margin, 0, np.array(rgb.shape[1::-1]) - 1).astype(int).T
    blank = np.full_like(rgb, np.median(rgb[rows, columns], axis=0))
    inside = cv2.fillPoly(np.zeros(rgb.shape[:2], np.uint8), [np.rint(ring.coords).astype(np.int32)], 1)
    return cv2.copyTo(rgb, inside, blank)
