"""The parts of a ring that bulge out between two hollows."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.geometry.polylines import ahead

_ARM = 6  # points on either side over which a bend is measured
_LEAST_BEND = 0.5  # radians
_MOST_HOLLOWS = 300


@dataclass(frozen=True, eq=False)
class Lobes:
    """One entry for each ordered pair of hollows. A lobe runs forwards along the rim, wrapping, and back by a chord."""

    start: Array
    end: Array
    area: Array
    chord: Array
    bend: Array  # the lesser of the inward turns at its two ends, in radians
    sharpest: Array  # the greater

    @classmethod
    def of(cls, rim: Array) -> "Lobes":
        """`rim` holds evenly spaced complex points on a ring of positive area."""
        rim = rim - rim[0]
        bend, broad = (-np.angle((ahead(rim, n) - rim) * np.conj(rim - ahead(rim, -n))) for n in (_ARM, 3 * _ARM))
        hollows = np.flatnonzero((bend > _LEAST_BEND) & (bend >= ahead(bend, -1)) & (bend >= ahead(bend)))
        hollows = hollows[np.argsort(-bend[hollows])[:_MOST_HOLLOWS]]
        start, end = (hollows[index] for index in np.nonzero(1 - np.eye(len(hollows))))
        swept = np.concatenate([[0], np.cumsum((rim[:-1].conj() * rim[1:]).imag)]) / 2
        area = swept[end] - swept[start] + (rim[end].conj() * rim[start]).imag / 2 + swept[-1] * (end < start)
        bend = np.minimum(bend, broad)  # a nick turns sharply but not far, and a bay far but not sharply
        return cls(start, end, area, np.abs(rim[end] - rim[start]), *np.sort([bend[start], bend[end]], axis=0))
