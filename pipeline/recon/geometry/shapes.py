"""Between rings of points and Shapely polygons."""

import numpy as np
import shapely

from recon.arrays import Points
from recon.geometry.polylines import signed_area


def largest_part(shape: shapely.Geometry) -> shapely.Polygon:
    return max(shapely.get_parts(shape), key=lambda part: part.area, default=shapely.Polygon())


def solid(ring: Points) -> shapely.Polygon:
    """A valid polygon, even from a ring that crosses itself."""
    polygon = shapely.Polygon(ring)
    return polygon if polygon.is_valid else largest_part(polygon.buffer(0))


def ring_of(polygon: shapely.Polygon) -> Points:
    """The outer ring, not closed, with positive area."""
    ring = np.asarray(polygon.exterior.coords)[:-1]
    return ring if signed_area(ring) > 0 else ring[::-1]
