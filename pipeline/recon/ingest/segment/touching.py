"""Parting fragments that touch, at the waist where they meet."""

import numpy as np
import shapely

from recon.arrays import Points
from recon.geometry.polylines import arc_lengths, diameter, resample, signed_area
from recon.geometry.poses import as_complex
from recon.ingest.segment.lobes import Lobes

MAY_BE_TWO = "may be two fragments that touch"
WAS_SPLIT = "parted from a fragment that it touches"

# A waist's width is a share of the diameter of the smaller of the two parts. The more sharply the rim turns
# at both its ends, as it does between two objects, the wider a waist may be and still raise a doubt.
# A sharp cusp at either end, which no socket has, settles the doubt for a narrow one.
_TURNS, _DOUBTFUL_WAISTS = np.radians([45, 60, 90]), (0.14, 0.5, 1.0)
_CUSPS, _CERTAIN_WAISTS = np.radians([45, 90]), (0.14, 0.2)
_LEAST_PART = 0.12  # of the whole area


def part_touching(ring: Points, least_area: float) -> list[tuple[Points, tuple[str, ...]]]:
    """The ring, or its parts, each with its flags."""
    waist = _narrowest_waist(ring, least_area)
    if waist is None:
        return [(ring, ())]
    first, second, certain = waist
    if not certain:
        return [(ring, (MAY_BE_TWO,))]
    return [
        (part, tuple(dict.fromkeys((WAS_SPLIT, *flags))))
        for half in (first, second)
        for part, flags in part_touching(half, least_area)
    ]


def has_waist(ring: Points) -> bool:
    return _narrowest_waist(ring, 0) is not None


def _narrowest_waist(ring: Points, least_area: float) -> tuple[Points, Points, bool] | None:
    along, whole = arc_lengths(ring), signed_area(ring)
    count = int(np.clip(along[-1] / max(1.5, diameter(ring) / 150), 16, 3000))
    points = resample(ring, count)
    lobes = Lobes.of(as_complex(points))
    start, end = lobes.start, lobes.end
    smaller = np.minimum(lobes.area, whole - lobes.area)
    width = lobes.chord / (2 * np.sqrt(np.maximum(smaller, 1) / np.pi))
    certain = np.interp(lobes.sharpest, _CUSPS, _CERTAIN_WAISTS)
    widest = np.maximum(np.interp(lobes.bend, _TURNS, _DOUBTFUL_WAISTS), certain)
    likely = (start < end) & (smaller > max(least_area, _LEAST_PART * whole)) & (width < widest)
    for pair in np.flatnonzero(likely)[np.argsort(width[likely])]:
        a, b = points[start[pair]], points[end[pair]]
        if shapely.dwithin(shapely.Polygon(ring), shapely.Point((a + b) / 2), 0.2 * np.hypot(*(a - b))):
            i, j = np.searchsorted(along, np.array([start[pair], end[pair]]) * along[-1] / count, side="right")
            halves = np.vstack([a, ring[i:j], b]), np.vstack([b, ring[j:], ring[:i], a])
            return *halves, bool(width[pair] < certain[pair])
    return None
