"""Naming a side of a fragment: by its index, or by where it lies in the photo."""

import cmath
import math

import numpy as np

from recon.arrays import Points
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.geometry.polylines import centroid, diameter, stretch
from recon.geometry.poses import as_complex

DIRECTIONS = {
    **{"top": -1j, "right": 1 + 0j, "bottom": 1j, "left": -1 + 0j},
    **{"top-left": -1 - 1j, "top-right": 1 - 1j, "bottom-left": -1 + 1j, "bottom-right": 1 + 1j},
}


def arrow(fragment: Fragment, way: str | complex) -> Points:
    """From the fragment's middle. `way` is a direction's name, degrees clockwise from the top, or a vector."""
    if isinstance(way, str):
        try:
            way = DIRECTIONS.get(way.lower()) or -1j * cmath.rect(1, math.radians(float(way)))
        except ValueError:
            way = 0j
    if not (way and cmath.isfinite(way)):
        raise ReconError(
            f"That is no direction for {fragment.label}.",
            f"Say which way the top of the wall lies in its photo: {', '.join(DIRECTIONS)}, "
            "or degrees clockwise from the top.",
        )
    middle = centroid(fragment.outline)
    return np.array([middle, middle + np.array([way.real, way.imag]) * diameter(fragment.outline) / 2 / abs(way)])


def side_stretch(fragment: Fragment, side: int | str) -> Points:
    """The side's polyline in source pixels. A direction picks the side that best faces that way."""
    stretches = [stretch(fragment.outline, one.start, one.end) for one in fragment.sides]
    if isinstance(side, int) and 0 <= side < len(stretches):
        return stretches[side]
    direction = DIRECTIONS.get(str(side).lower())
    if direction is None or not stretches:
        raise ReconError(
            f'{fragment.id} has no side "{side}".', f"Say where it lies in the photo: {', '.join(DIRECTIONS)}."
        )
    # The rim runs clockwise on screen, so a chord turned a quarter back points outwards.
    outwards = np.array([-1j * (as_complex(points[-1]) - as_complex(points[0])) for points in stretches])
    facing = np.cos(np.angle(outwards / direction))
    return stretches[int(np.argmax(facing**3 * np.sqrt(np.abs(outwards))))]  # a long side beats a chip
