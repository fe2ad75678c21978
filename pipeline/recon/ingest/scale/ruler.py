"""Telling a ruler's millimetres from other rows of ticks, by the marks that come at every tenth."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d, median_filter

from recon.arrays import Array
from recon.geometry.poses import as_points
from recon.ingest.scale.bar import Bar
from recon.ingest.scale.ticks import SAMPLES, TickRow, find_tick_rows

_LONGER = 0.5  # gaps by which whole millimetres outreach the halves
_SHORTEST_TICK = 1.4  # mm; the tenths of an inch and whole centimetres have stubbier ticks for their spacing
_MARKED_ZONE = 0.2, 4.5  # mm beyond the tips of the ticks, where the longer ones and the figures are
_REPEATS, _CLEARLY = 0.5, 0.15  # that zone's correlation with itself ten ticks on; its lead over other distances
_FAINTEST_MARKS = 0.08  # the zone's variation, as a share of the ticks' contrast
_BREADTH = 12  # mm from the ticks' foot that surely belong to the ruler
_SAME_SCALE = 0.08  # as a share, between stretches of a ruler that is seen at a slant
_MM_IN_A_TENTH_OF_AN_INCH = 2.54


def find_rulers(grey: Array, within: shapely.Geometry | None) -> list[Bar]:
    """Stretches of whole centimetres, the one to measure by first. None at all, if they disagree."""
    return _agreed([bar for row in find_tick_rows(grey, within) if (bar := _read(row, 1) or _read(row, -1))])


def _agreed(bars: Sequence[Bar]) -> list[Bar]:
    finest = min((bar.block_length for bar in bars), default=0)
    metric = [bar for bar in bars if bar.block_length / finest < 1 + _SAME_SCALE]
    for bar in bars:
        if bar not in metric and abs(bar.block_length / finest / _MM_IN_A_TENTH_OF_AN_INCH - 1) > _SAME_SCALE:
            return []
    usual = np.median([bar.block_length for bar in metric] or [0])
    return sorted(metric, key=lambda bar: (abs(bar.block_length / usual - 1) > 0.01, -bar.blocks))


def _read(row: TickRow, polarity: int) -> Bar | None:
    """With a `polarity` of -1 the ticks are light, and so lie half a gap on."""
    picture = row.picture if polarity > 0 else -row.picture[:, SAMPLES // 2 : -SAMPLES // 2]
    places = row.places if polarity > 0 else (row.places[1:] + row.places[:-1]) / 2
    cells, gap = picture.reshape(len(picture), -1, SAMPLES), 1
    even, odd = (sum(_measure_ticks(cells[:, first::2])[:2]) for first in (0, 1))
    if abs(even - odd) > _LONGER:  # half millimetres
        cells, places, gap = cells[:, int(odd > even) :: 2], places[int(odd > even) :: 2], 2
    up, down, contrast = _measure_ticks(cells)
    if (up + down) / gap < _SHORTEST_TICK or len(places) < 20 or _is_squared(cells, contrast):
        return None
    ink, middle = cells[..., 2:-1].mean(axis=2), len(cells) // 2
    for way, tip, foot in ((1, down, up), (-1, up, down)):
        near, far = (round(SAMPLES * (tip + gap * mm)) for mm in _MARKED_ZONE)
        first = _first_centimetre(ink[middle::way][near:far], contrast)
        if first is None or len(steps := np.diff(marks := places[first::10])) == 0:
            continue
        if abs(steps).max() < (1 + _SAME_SCALE) * abs(steps).min():
            inward = 1j * way * row.step
            feet = places[[0, -1]] - inward * foot
            body = np.concatenate([feet, feet[::-1] + inward * gap * _BREADTH])
            return Bar(complex(marks[0]), complex(marks[-1]), len(steps), as_points(body), block_mm=10)
    return None


def _measure_ticks(cells: Array) -> tuple[float, float, float]:
    """How many gaps the usual one of these dark ticks runs up from the middle row, and down; and its contrast."""
    usual, middle, centre = np.median(cells, axis=1), len(cells) // 2, SAMPLES // 2
    ground = np.minimum(usual[:, : centre - 1].max(axis=1), usual[:, centre + 2 :].max(axis=1))
    darkness = ground - usual[:, centre - 1 : centre + 2].min(axis=1)
    contrast = float(darkness[middle - 2 : middle + 3].max())
    drawn = darkness > max(0.4 * contrast, 3)
    up, down = (float(np.cumprod(half).sum() / SAMPLES) for half in (drawn[middle::-1], drawn[middle + 1 :]))
    return up, down, contrast


def _is_squared(cells: Array, contrast: float) -> bool:
    """Whether lines cross the ticks at their own spacing, as on graph paper."""
    between = np.median(cells[len(cells) // 2 - 3 * SAMPLES : len(cells) // 2 + 3 * SAMPLES, :, 0], axis=1)
    is_dark = maximum_filter1d(between, SAMPLES) - between > 0.3 * contrast
    lines = np.flatnonzero(is_dark[1:] & ~is_dark[:-1])
    return bool(np.count_nonzero(abs(np.diff(lines) - SAMPLES) <= 1) >= 2)


def _first_centimetre(zone: Array, contrast: float) -> int | None:
    """`zone` has a column for each tick. A metric one repeats after ten of them; inches do after eight or sixteen."""
    if len(zone) < 2 * SAMPLES:
        return None
    marks = np.clip(median_filter(zone, (1, 9), mode="mirror") - zone, 0, contrast)
    marks -= marks.mean(axis=1, keepdims=True)
    if marks.std() < _FAINTEST_MARKS * contrast:
        return None

    def likeness(ticks_on: int) -> float:
        one, other = marks[:, ticks_on:], marks[:, :-ticks_on]
        return float(2 * (one * other).sum() / ((one**2).sum() + (other**2).sum() + 1e-9))

    rival = max(likeness(ticks_on) for ticks_on in range(2, min(17, marks.shape[1] - 8)) if ticks_on != 10)
    # Halves that were taken for millimetres would repeat far better after twenty.
    if likeness(10) < max(_REPEATS, rival + _CLEARLY, likeness(20) - _CLEARLY if marks.shape[1] >= 40 else 0):
        return None
    return max(range(10), key=lambda first: marks[:, first::10].mean())
