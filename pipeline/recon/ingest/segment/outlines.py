"""Clean outlines from masks and from traced or drawn rings."""

import cv2
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Points
from recon.geometry.polylines import outward_normals, signed_area
from recon.geometry.poses import as_complex, as_points
from recon.geometry.shapes import largest_part, ring_of
from recon.ingest.reduced import sample
from recon.ingest.segment.band import rim_with_normals

TOLERANCE = 0.15  # pixels by which an outline may depart from the traced edge


def largest_ring(mask: Array) -> Points | None:
    """Round the largest blob of a mask, along the outer edges of its pixels."""
    contours, _ = cv2.findContours(np.pad(mask, 1).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    ring = max(contours, key=cv2.contourArea)[:, 0].astype(float) - 1
    if abs(signed_area(ring)) < 4:
        return None
    ring = ring if signed_area(ring) > 0 else ring[::-1]
    return ring + 0.5 * outward_normals(ring, 2)


def mask_outlines(alpha: Array) -> list[Points]:
    """Where an 8-bit mask or alpha channel crosses half opacity. What lies in a blob's hole belongs to the blob."""
    contours, _ = cv2.findContours((alpha >= 128).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    outlines = []
    depths = np.arange(-2.0, 2.1, 0.5)
    for contour in contours:
        if cv2.contourArea(contour) >= 50:
            ring = contour[:, 0].astype(float)
            rim, inward = rim_with_normals(ring if signed_area(ring) > 0 else ring[::-1], 1.0, 0.7)
            cover = sample(alpha, rim[:, None] + inward[:, None] * depths) / 255
            cover /= np.maximum(cover.max(axis=1, keepdims=True), 0.5)
            shift = np.clip(depths[-1] - np.trapezoid(cover, depths, axis=1), -1, 0.5)
            outlines.append(as_points(gaussian_filter1d(rim + inward * shift, 1.0, mode="wrap")))
    return outlines


def solid_parts(ring: Points) -> list[shapely.Polygon]:
    """The areas that a ring encloses, largest first, however it crosses itself."""
    shape = shapely.Polygon(ring)
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon) and part.area > 0]
    return sorted(parts, key=lambda part: -part.area)


def in_one_piece(ring: Points) -> Points:
    """Without loops. A ring that crosses itself at a waist encloses two large parts, and these are bridged."""
    parts = solid_parts(ring)
    large = [part for part in parts if part.area > 0.04 * parts[0].area]
    bridges = [shapely.shortest_line(parts[0], part).buffer(0.02 * np.sqrt(part.area)) for part in large[1:]]
    return ring_of(largest_part(shapely.union_all([*large, *bridges]) if bridges else parts[0])) if parts else ring


def tidy(ring: Points, size: tuple[int, int]) -> Points | None:
    """A simple, simplified ring of positive area inside the frame, starting at its top left; None if it is empty."""
    parts = solid_parts(np.clip(ring, -0.5, np.array(size) - 0.5).round(2))
    if not parts:
        return None
    whole = shapely.Polygon(parts[0].exterior)
    simplified = whole.simplify(TOLERANCE, preserve_topology=False)
    if not isinstance(simplified, shapely.Polygon) or simplified.is_empty:
        simplified = whole.simplify(TOLERANCE)
    points = np.asarray(simplified.exterior.coords)[:-1]
    points = points if signed_area(points) > 0 else points[::-1]
    return np.roll(points, -int(np.abs(as_complex(points)).argmin()), axis=0)


def overlap_share(first: shapely.Polygon, second: shapely.Polygon) -> float:
    """Intersection over union."""
    common = first.intersection(second).area
    return float(common / (first.area + second.area - common))


def is_mostly_shared(first: shapely.Polygon, second: shapely.Polygon) -> bool:
    """Whether half of the smaller lies in the larger."""
    return bool(first.intersects(second) and first.intersection(second).area > 0.5 * min(first.area, second.area))
