"""The parts of a ring that bulge out between two hollows."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array

_ARM = 4  # points on either side over which a bend is measured
_LEAST_BEND = 0.5  # radians
_MOST_HOLLOWS = 300
_WART = 0.015  # share of the whole area
_FIBRE = 0.005
_TIP = np.radians(75)  # between the rim before a lobe and after it
_HAIR_WIDTH = 3.5  # pixels


@dataclass(frozen=True, eq=False)
class Lobes:
    """One entry for each ordered pair of hollows. A lobe runs forwards along the rim, wrapping, and back by a chord."""

    start: Array
    end: Array
    area: Array
    chord: Array
    bend: Array  # the lesser of the inward turns at its two ends, in radians
    whole_area: float

    @classmethod
    def of(cls, rim: Array) -> "Lobes":
        """`rim` holds evenly spaced complex points on a ring of positive area."""
        rim = rim - rim[0]
        bend, broad = (-np.angle((np.roll(rim, -n) - rim) * np.conj(rim - np.roll(rim, n))) for n in (_ARM, 3 * _ARM))
        hollows = np.flatnonzero((bend > _LEAST_BEND) & (bend >= np.roll(bend, 1)) & (bend >= np.roll(bend, -1)))
        hollows = hollows[np.argsort(-bend[hollows])[:_MOST_HOLLOWS]]
        start, end = (hollows[index] for index in np.nonzero(1 - np.eye(len(hollows))))
        swept = np.concatenate([[0], np.cumsum((rim[:-1].conj() * rim[1:]).imag)]) / 2
        area = swept[end] - swept[start] + (rim[end].conj() * rim[start]).imag / 2 + swept[-1] * (end < start)
        bend = np.minimum(bend, broad)  # a nick turns sharply but not far, and a bay far but not sharply
        return cls(start, end, area, np.abs(rim[end] - rim[start]), np.minimum(bend[start], bend[end]), swept[-1])


def find_warts(rim: Array, contrast: Array) -> Array:
    """True on fibres, and on smudges at the rim: small lobes whose edge is far weaker than the one beside them."""
    lobes, count = Lobes.of(rim), len(rim)
    steps = (lobes.end - lobes.start) % count
    bulge = steps * np.abs(np.diff(rim)).mean() / np.maximum(lobes.chord, 1)
    small = (lobes.area > 0) & (lobes.area < _WART * lobes.whole_area) & (steps < count / 8)
    warts = np.zeros(count, bool)
    for lobe in np.flatnonzero(small & (bulge > 1.3)):
        span = (lobes.start[lobe] + np.arange(-12, steps[lobe] + 13)) % count
        turn = np.angle((rim[span[-1]] - rim[span[-12]]) * np.conj(rim[span[11]] - rim[span[0]]))
        if abs(turn) > _TIP and lobes.area[lobe] > _HAIR_WIDTH * steps[lobe] / 2:
            continue  # the tip of a corner
        beside = min(np.median(contrast[span[:12]]), np.median(contrast[span[-12:]]))
        is_fibre = bulge[lobe] > 3.5 and lobes.area[lobe] < _FIBRE * lobes.whole_area
        warts[span[12:-12]] |= is_fibre or np.median(contrast[span[12:-12]]) < 0.5 * beside
    return warts
