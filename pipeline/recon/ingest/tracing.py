"""Moving a rough outline onto the real edge, in a narrow band of the full-size photo."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numba
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d, label

from recon.arrays import Array, Points
from recon.geometry.polylines import arc_lengths, resample
from recon.geometry.poses import as_complex, as_points
from recon.ingest.backdrop import Backdrop, departure
from recon.ingest.lobes import find_warts
from recon.ingest.reduced import sample

_LEFT_OUT = 0.45  # the cost of leaving a foreign pixel outside, against the logarithm of an edge's strength
_SHADOW_SLOPE = 0.6  # what is left of the strength of an edge that may be a shadow's
# Lightness and two colour differences. JPEG keeps colour at half the resolution, so it counts for less.
_SEEN = np.array([[0.299, 0.587, 0.114], [0.45, -0.37, -0.08], [-0.13, -0.27, 0.4]], np.float32)
_PEAK = np.ones((1, 5), np.uint8)  # a slope that is broader than this is a shadow's rather than an edge's
_BROAD = 0.85  # and is discounted by so much
_SWERVE = 0.5  # the cost of moving one step in or out between neighbouring points


@dataclass(frozen=True, eq=False)
class Trace:
    ring: Points  # about a pixel apart
    unsupported: float  # the share of the ring that has no edge under it
    contrast: float  # the typical change of colour across it
    edge_width: float  # in pixels; large in a blurred photo
    flags: tuple[str, ...] = ()


def rim_with_normals(ring: Points, spacing: float, smoothing: float = 0.0) -> tuple[Array, Array]:
    """Evenly spaced complex points on a ring of positive area, and the unit vectors that point inwards."""
    rim = as_complex(resample(ring, max(12, round(arc_lengths(ring)[-1] / spacing))))
    rim = gaussian_filter1d(rim, smoothing, mode="wrap") if smoothing else rim
    tangent = gaussian_filter1d(np.roll(rim, -1) - np.roll(rim, 1), 1 + smoothing, mode="wrap")
    return rim, 1j * tangent / np.maximum(np.abs(tangent), 1e-9)


def trace_edge(rgb: Array, rough: Points, factor: int, backdrop: Backdrop, inner: shapely.Polygon) -> Trace:
    """`rough` comes from the photo reduced by `factor`, in source pixels. Only in `inner` is an edge expected."""
    step = max(1.0, factor / 3)
    reach = round((3 * factor + 3) / step), round((3 * factor + 5) / step)
    snapped = _snap(rgb, rough, step, reach, max(1.5, 0.7 * factor / step), backdrop)

    def faint(attempt: _Snapped) -> Array:
        lacking = attempt.contrast < max(_least_contrast(attempt, backdrop), 0.05 * np.median(attempt.contrast))
        return lacking & shapely.contains_xy(inner, *attempt.ring.T) if lacking.any() else lacking

    loose = faint(snapped)
    for slack in (_bridged, _pulled_taut, _bridged):
        if loose.sum() < 4 or loose.mean() > 0.5:
            break
        retried = _snap(rgb, slack(snapped.ring, loose, 5 * factor / step), step, reach, 2.0, backdrop)
        if (still_loose := faint(retried)).sum() < loose.sum():
            snapped, loose = retried, still_loose
    warts = find_warts(as_complex(snapped.ring), snapped.contrast)
    if 0 < warts.mean() < 0.25:
        snapped = _snap(rgb, snapped.ring[~warts], step, (2, 5), 1.5, backdrop)
        loose = faint(snapped)
    free = shapely.contains_xy(inner, *snapped.ring.T)
    unsupported = float(loose.sum() / max(free.sum(), 1))
    contrast, width = float(np.median(snapped.contrast[free | ~free.any()])), snapped.width * step
    if step > 1.5:
        snapped = _snap(rgb, snapped.ring, 1.0, (3, 3), 2 * step, backdrop)
    noisy = snapped.contrast < 5 * _least_contrast(snapped, backdrop)
    return Trace(_pulled_taut(snapped.ring, noisy, 2.5, firmness=1.2), unsupported, contrast, width)


class _Snapped(NamedTuple):
    ring: Points
    contrast: Array  # at each point, the steady change of colour across the ring, in 8-bit levels a step
    width: float  # of the edge, in steps


def _least_contrast(snapped: _Snapped, backdrop: Backdrop) -> float:
    return (0.8 + 0.1 * backdrop.light_tolerance) / max(1, snapped.width / 3) ** 0.5


def _pulled_taut(ring: Points, loose: Array, reach: float, firmness: float = 4) -> Points:
    """Smooths the ring where no edge holds it, which draws spurs in and bites out, towards the real edge."""
    slack = np.clip(firmness * gaussian_filter1d(loose.astype(float), reach / 2, mode="wrap"), 0, 1)[:, None]
    return ring + slack * (gaussian_filter1d(ring, reach, axis=0, mode="wrap") - ring)


def _bridged(ring: Points, loose: Array, reach: float) -> Points:
    """Replaces short loose stretches, and the grains of dust that they hang on, with straight lines."""
    gaps = gaussian_filter1d(loose.astype(float), reach, mode="wrap") > 0.15
    start = int(gaps.argmin())
    ring, gaps = np.roll(ring, -start, axis=0), np.roll(gaps, -start)
    runs = label(gaps)[0]
    return ring[~gaps | (np.bincount(runs)[runs] > len(ring) / 6)]


def _snap(
    rgb: Array, ring: Points, step: float, reach: tuple[int, int], smoothing: float, backdrop: Backdrop
) -> _Snapped:
    """Looks for the edge within `reach` steps outside and inside the ring."""
    rim, inward = rim_with_normals(ring, step, smoothing)
    depths = np.arange(-reach[0], reach[1] + 1) * step
    strip = sample(rgb, rim[:, None] + inward[:, None] * depths).astype(np.float32)
    strip = cv2.GaussianBlur(strip, (1, 5), 0, sigmaY=0.8)
    change = cv2.transform(cv2.Sobel(strip, -1, 1, 0, ksize=1, scale=0.5), _SEEN)
    lightness, *hues = cv2.split(change)
    slopes = np.abs(lightness), cv2.magnitude(*hues)
    contrast = cv2.magnitude(*slopes)
    crisp = cv2.magnitude(*(slope - _BROAD * cv2.morphologyEx(slope, cv2.MORPH_OPEN, _PEAK) for slope in slopes))

    size = np.array(rgb.shape[1::-1])
    place = np.clip((as_points(rim) + 0.5) / size, 0, 0.999) * backdrop.field.shape[1::-1]
    expected = backdrop.field[place[:, 1].astype(int), place[:, 0].astype(int)]
    scores = _scores(strip - expected[:, None], contrast, crisp, backdrop)
    on_frame = np.minimum(as_points(rim), size - 1 - as_points(rim)).min(axis=1) < 0.3 * reach[0] * step
    scores[on_frame] -= 0.5 * np.maximum(depths / step, 0)  # the frame has cut the object, and there is no edge to find
    path = _best_path(scores)

    column, peak = _nearest_peak(crisp, path)
    trust = np.minimum(peak, 4 * backdrop.light_tolerance) + 0.1
    moved = rim + inward * (column - reach[0]) * step
    moved = gaussian_filter1d(moved * trust, 0.8, mode="wrap") / gaussian_filter1d(trust, 0.8, mode="wrap")
    rows = np.arange(len(path))
    steady = np.linalg.norm(gaussian_filter1d(change[rows, path], 1.5, axis=0, mode="wrap"), axis=1)
    near = np.clip(path[:, None] + np.arange(-6, 7), 0, len(depths) - 1)
    width = np.median((contrast[rows[:, None], near] > contrast[rows, path, None] / 2).sum(axis=1))
    return _Snapped(as_points(moved), steady, float(width))


def _scores(difference: Array, contrast: Array, crisp: Array, backdrop: Backdrop) -> Array:
    """How good a place for the edge each sample is. Rows run from outside to inside."""
    light, tint = departure(difference, backdrop.colour)
    in_dip = np.maximum.accumulate(light[:, ::-1], axis=1)[:, ::-1] > light + 2 * backdrop.light_tolerance
    foreign = np.maximum(tint / backdrop.allowed_tint(light, in_dip), light / backdrop.allowed_glare)
    brightening = (light - np.minimum.accumulate(light, axis=1)) / (
        backdrop.allowed_glare + backdrop.light_tolerance / 2
    )
    evidence = np.clip(np.maximum(foreign, brightening) - 0.7, 0, 1)
    # What barely differs from the backdrop counts for little beside a far stronger edge, whose glow it may be.
    left_out = np.cumsum(
        evidence * np.minimum(1, (np.abs(light) + 2 * tint) / (0.5 * contrast.max(axis=1, keepdims=True) + 1)), axis=1
    )
    left_out = np.pad(left_out, ((0, 0), (2, 0)))[:, :-2]  # an edge's own blur reaches about two samples
    darkening = cv2.Sobel(light, -1, 1, 0, ksize=1) < 0
    further_in = np.pad(foreign[:, 1:], ((0, 0), (0, 1)), mode="edge")
    may_be_shadow = cv2.blur((darkening & (further_in < 1)).astype(np.float32), (1, 7))
    strength = crisp * (1 - (1 - _SHADOW_SLOPE) * may_be_shadow)
    return np.log1p(strength / (0.25 * backdrop.light_tolerance)) - _LEFT_OUT * left_out


def _best_path(scores: Array) -> Array:
    """One column for each row of a closed band. The overlap makes the two ends agree."""
    lead = min(40, len(scores))
    return _viterbi(np.concatenate([scores[-lead:], scores, scores[:lead]]).astype(np.float32))[lead:-lead]


@numba.njit(cache=True, nogil=True)
def _viterbi(total: Array) -> Array:
    rows, columns = total.shape
    came_from = np.zeros((rows, columns), np.int64)
    for row in range(1, rows):
        for column in range(columns):
            best = -np.inf
            for before in range(max(0, column - 2), min(columns, column + 3)):
                value = total[row - 1, before] - _SWERVE * (before - column) ** 2
                if value > best:
                    best, came_from[row, column] = value, before
            total[row, column] += best
    path = np.zeros(rows, np.int64)
    for column in range(columns):
        if total[rows - 1, column] > total[rows - 1, path[rows - 1]]:
            path[rows - 1] = column
    for row in range(rows - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path


def _nearest_peak(contrast: Array, path: Array) -> tuple[Array, Array]:
    """The sub-pixel column of the contrast's maximum beside the path, and its height."""
    rows, last = np.arange(len(path))[:, None], contrast.shape[1] - 2
    around = np.arange(-1, 2)
    path = np.clip(path, 1, last)
    path = np.clip(path + contrast[rows, path[:, None] + around].argmax(axis=1) - 1, 1, last)
    before, peak, after = contrast[rows, path[:, None] + around].T
    return path + np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-3)), -0.6, 0.6), peak
