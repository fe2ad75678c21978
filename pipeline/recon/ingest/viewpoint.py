"""Telling from the broken sides that a photo was taken from too close, or at too steep a slant."""

from collections.abc import Sequence

import numpy as np

from recon.geometry.polylines import diameter
from recon.ingest.records import PhotoObject
from recon.ingest.segment.thickness import Thickness

TOO_CLOSE = "the camera was too close for fragments this thick, so outlines differ in scale; stand back and zoom in"
TOO_STEEP = "the camera looked at the tray from one side, which distorts outlines; hold it level above the middle"
_FEWEST = 5  # fewer fragments do not tell closeness from slant
_CLOSEST = 0.045  # thickness over distance
_WIDEST_SIDE = 0.06  # of a diameter, in the middle of the photo


def viewpoint_warnings(thickness: Thickness, objects: Sequence[PhotoObject]) -> list[str]:
    sizes = [diameter(found.outline) for found in objects if not found.set_aside]
    if len(sizes) < _FEWEST:
        return []
    too_steep = bool(abs(thickness.slant) > _WIDEST_SIDE * np.median(sizes))
    return [TOO_CLOSE] * (thickness.closeness > _CLOSEST) + [TOO_STEEP] * too_steep
