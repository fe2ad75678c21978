"""The steps from a photo to the outline of everything that lies on its backdrop."""

from dataclasses import dataclass

import cv2
import numpy as np
import shapely

from recon.arrays import Image, Points
from recon.core.photo import PhotoObject
from recon.geometry.polylines import diameter, signed_area
from recon.geometry.shapes import ring_of, solid
from recon.ingest.segment.clutter import FAINT, LABEL, MAY_BE_FRAGMENT, is_disc
from recon.ingest.segment.outlines import tidy
from recon.ingest.segment.printed import is_oblong, is_printed
from recon.ingest.segment.regions import Region, find_regions
from recon.ingest.segment.rejoining import rejoined
from recon.ingest.segment.scene import Scene, read_scene
from recon.ingest.segment.thickness import Thickness
from recon.ingest.segment.touching import WAS_SPLIT, part_touching
from recon.ingest.segment.tracing import Tracer

UNCERTAIN = "part of the outline is uncertain"
MAY_BE_CARD = "may be a label or a card"
_DOUBTFUL_RIM = 0.12  # share of an outline
_SURE, _SURE_IF_SMALL, _CERTAIN = 0.79, 0.85, 0.93
_LEAST_CONTRAST = 7
_LEAST_PART, _LEAST_TRACED, _SMALL = 0.25, 0.12, 0.3  # shares of a typical diameter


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
    scene = read_scene(rgb)
    regions = find_regions(scene)
    typical = scene.typical_diameter or float(np.median([diameter(region.body) for region in regions] or [min(size)]))
    rough = [
        found
        for region in regions
        if shapely.contains_xy(frame, *region.ring.T).any()
        for found in _objects_in(region, rgb, typical)
    ]
    faces = [found for found in rough if not found.set_aside and diameter(found.outline) > _LEAST_TRACED * typical]
    traces, thickness = Tracer(rgb, typical, scene.backdrop).trace(
        [found.outline for found in faces], [found.outline if found.body is None else found.body for found in faces]
    )
    traced = {
        found: PhotoObject(
            trace.ring, None, found.flags + (UNCERTAIN,) * (trace.uncertain > _DOUBTFUL_RIM), body=trace.body
        )
        for found, trace in zip(faces, traces, strict=True)
    }
    parts = [part for found in rough for part in (_parted(traced[found], typical) if found in traced else [found])]
    objects = [tidied for found in rejoined(parts, typical) if (tidied := _tidied(found, size))]
    blurred = bool(traces) and np.median([trace.edge_width for trace in traces]) > max(5.5, 0.025 * typical)
    return Detection(objects, scene, frame, thickness, bool(blurred))


def _objects_in(region: Region, rgb: Image, typical: float) -> list[PhotoObject]:
    suspect = region.clutter > 1 - _SURE
    card = suspect and (is_disc(region.body, 3) or is_printed(rgb, region.body))
    least = _SURE if diameter(region.body) > _SMALL * typical else _SURE_IF_SMALL
    if not card and region.fragment + region.clutter < _CERTAIN and region.contrast < _LEAST_CONTRAST:
        return []  # a dark corner or a fold, with no edge to it
    if not suspect and np.minimum(region.body, np.array(rgb.shape[1::-1]) - region.body).min() < typical / 40:
        least = _CERTAIN  # what lies beyond the backdrop reaches the frame
    if region.fragment + region.clutter < least or (card and region.clutter > region.fragment):
        return [_set_aside(region)]
    flags = (WAS_SPLIT,) * region.touches + (MAY_BE_CARD,) * (card or (suspect and is_oblong(region.body)))
    parts = part_touching(region.ring, _least_part(typical))
    body = region.body if len(parts) == 1 else None
    return [PhotoObject(ring, None, tuple(dict.fromkeys(own + flags)), body=body) for ring, own in parts]


def _parted(found: PhotoObject, typical: float) -> list[PhotoObject]:
    """A waist may show only in the exact outline."""
    if found.flags or signed_area(found.outline) > 0.85 * cv2.contourArea(cv2.convexHull(found.outline.astype("f4"))):
        return [found]
    parts = part_touching(found.outline, _least_part(typical))
    return [PhotoObject(ring, None, flags) for ring, flags in parts] if len(parts) > 1 else [found]


def _least_part(typical: float) -> float:
    return np.pi / 4 * (_LEAST_PART * typical) ** 2


def _set_aside(region: Region) -> PhotoObject:
    if region.clutter < region.fragment:
        return PhotoObject(region.body, FAINT, (MAY_BE_FRAGMENT,))
    return PhotoObject(region.body, LABEL, (MAY_BE_FRAGMENT,) * (region.fragment > 1 - _SURE))


def _tidied(found: PhotoObject, size: tuple[int, int]) -> PhotoObject | None:
    outline = tidy(found.outline, size)
    if outline is None or signed_area(outline) < 30:
        return None
    body = None if found.body is None else ring_of(solid(found.body).simplify(diameter(outline) / 150)).round(1)
    return PhotoObject(outline, found.set_aside, found.flags, body=body)


def _blank_beyond(rgb: Image, field: Points) -> Image:
    """With the colour of the field's own margin all round it."""
    ring = solid(field).buffer(-0.01 * diameter(field)).exterior
    margin = shapely.get_coordinates(shapely.line_interpolate_point(ring, np.linspace(0, 1, 400), normalized=True))
    columns, rows = np.clip(margin, 0, np.array(rgb.shape[1::-1]) - 1).astype(int).T
    blank = np.full_like(rgb, np.median(rgb[rows, columns], axis=0))
    return cv2.copyTo(rgb, cv2.fillPoly(np.zeros(rgb.shape[:2], np.uint8), [np.rint(field).astype(np.int32)], 1), blank)
