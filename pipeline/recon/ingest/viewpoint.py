"""Telling from the broken sides that a photo was taken from too close, or at too steep a slant."""

from collections.abc import Sequence

import numpy as np

from recon.core.photo import PhotoObject
from recon.geometry.polylines import centroid, diameter
from recon.ingest.segment.thickness import Thickness

TOO_CLOSE = "the camera was too close for fragments this thick, so outlines differ in scale; stand back and zoom in"
TOO_STEEP = "the camera looked at the tray from one side, which distorts outlines; hold it level above the middle"
_FEWEST = 5  # fewer fragments do not tell closeness from slant
_CLOSEST = 0.045  # thickness over distance
_WIDEST_SIDE = 0.06  # of a diameter, in the middle of the photo
_WIDEST_OUTER_SIDE = 0.14  # likewise, at the outermost fragments; wider ones are not measured in full


def viewpoint_warnings(thickness: Thickness, objects: Sequence[PhotoObject]) -> list[str]:
    faces = [found.outline for found in objects if not found.set_aside]
    if len(faces) < _FEWEST:
        return []
    size, middles = np.median([diameter(face) for face in faces]), np.array([centroid(face) for face in faces])
    outermost = thickness.closeness * np.hypot(*np.ptp(middles, axis=0)) / 2
    too_close = bool(thickness.closeness > _CLOSEST or outermost > _WIDEST_OUTER_SIDE * size)
    if too_close:  # the slant is then not measured well
        return [TOO_CLOSE]
    return [TOO_STEEP] * bool(abs(thickness.slant) > _WIDEST_SIDE * size)
