"""Putting together again what a dark painted line made look like two fragments.

Where two fragments touch, the backdrop runs into a cusp at either end of the contact. A painted line has none.
"""

from collections.abc import Sequence
from itertools import combinations

import shapely

from recon.core.photo import PhotoObject
from recon.geometry.polylines import diameter
from recon.geometry.shapes import ring_of, solid
from recon.ingest.segment.touching import MAY_BE_TWO, WAS_SPLIT

# Shares of a typical diameter.
_HAIR, _PROBE, _LEAST_CONTACT, _KNOB = 0.014, 0.05, 0.06, 0.42
_CUSP = 0.7  # of the probe's radius squared: the area at the contact's ends into which it cannot reach


def rejoined(objects: Sequence[PhotoObject], typical: float) -> list[PhotoObject]:
    left = list(objects)
    parted = {found: solid(found.outline) for found in objects if WAS_SPLIT in found.flags and not found.set_aside}
    for one, other in combinations(parted, 2):
        if one in left and other in left and (whole := _as_one(parted[one], parted[other], typical)):
            left[left.index(one)] = PhotoObject(ring_of(whole), flags=(MAY_BE_TWO,))
            left.remove(other)
    return left


def _as_one(one: shapely.Polygon, other: shapely.Polygon, typical: float) -> shapely.Polygon | None:
    hair, probe = _HAIR * typical, _PROBE * typical
    if not one.dwithin(other, hair):
        return None
    contact = one.buffer(hair) & other.buffer(hair)
    whole = (one | other).buffer(hair).buffer(-hair)
    if not isinstance(whole, shapely.Polygon) or contact.length < 2 * _LEAST_CONTACT * typical:
        return None
    cusps = (whole.buffer(probe).buffer(-probe) - shapely.Polygon(whole.exterior)) & contact.buffer(2 * probe)
    is_knob = min(diameter(ring_of(shape)) for shape in (one, other)) < _KNOB * typical
    return (
        whole if is_knob or (cusps.area < _CUSP * probe**2 and contact.length > 6 * _LEAST_CONTACT * typical) else None
    )
