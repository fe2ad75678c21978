"""Moving a rough outline onto the real edge, in a narrow band of the full-size photo."""

from dataclasses import dataclass

import cv2
import numba
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Points
from recon.geometry.polylines import arc_lengths, resample
from recon.geometry.poses import as_complex, as_points
from recon.ingest.backdrop import Backdrop, channel_sum, departure
from recon.ingest.reduced import sample

_LEFT_OUT = 0.45  # the cost of leaving a foreign pixel outside, against the logarithm of an edge's strength
_SHADOW_SLOPE = 0.45  # what is left of the strength of an edge that may be a shadow's
_SWERVE = 0.5  # the cost of moving one step in or out between neighbouring points


@dataclass(frozen=True, eq=False)
class Trace:
    ring: Points  # about a pixel apart
    unsupported: float  # the share of the ring that has no edge under it
    edge_width: float  # in pixels; large in a blurred photo


def rim_with_normals(ring: Points, spacing: float, smoothing: float = 0.0) -> tuple[Array, Array]:
    """Evenly spaced complex points on a ring of positive area, and the unit vectors that point inwards."""
    rim = as_complex(resample(ring, max(12, round(arc_lengths(ring)[-1] / spacing))))
    rim = gaussian_filter1d(rim, smoothing, mode="wrap") if smoothing else rim
    tangent = gaussian_filter1d(np.roll(rim, -1) - np.roll(rim, 1), 1 + smoothing, mode="wrap")
    return rim, 1j * tangent / np.maximum(np.abs(tangent), 1e-9)


def trace_edge(rgb: Array, rough: Points, factor: int, backdrop: Backdrop, inner: shapely.Polygon) -> Trace:
    """`rough` comes from the photo reduced by `factor`, in source pixels. Only in `inner` is an edge expected."""
    step = max(1.0, factor / 3)
    outside, inside = (round(reach / step) for reach in (3 * factor + 3, 3 * factor + 5))
    ring, contrast, width = _snap(rgb, rough, step, outside, inside, max(1.5, 0.7 * factor / step), backdrop)
    faint = contrast * max(1, width / step / 3) ** 0.5 < 1.0 + 0.12 * backdrop.light_tolerance
    unsupported = float(np.mean(faint & shapely.contains_xy(inner, *ring.T)))
    if step > 1.5:
        ring = _snap(rgb, ring, 1.0, round(3 + step), round(3 + step), 1.5, backdrop)[0]
    return Trace(ring, unsupported, width)


def _snap(
    rgb: Array, ring: Points, step: float, outside: int, inside: int, smoothing: float, backdrop: Backdrop
) -> tuple[Points, Array, float]:
    """The ring on the edge, the steepest change of colour across it at each point, and the edge's width."""
    rim, inward = rim_with_normals(ring, step, smoothing)
    depths = np.arange(-outside, inside + 1) * step
    strip = sample(rgb, rim[:, None] + inward[:, None] * depths).astype(np.float32)
    strip = cv2.GaussianBlur(strip, (1, 5), 0, sigmaY=0.8)
    zoom = np.array(backdrop.field.shape[1::-1]) / rgb.shape[1::-1]
    expected = sample(
        backdrop.field, ((rim.real + 0.5) * zoom[0] + 1j * (rim.imag + 0.5) * zoom[1])[:, None] - 0.5 - 0.5j
    )

    expected = np.repeat(expected, len(depths), axis=1)

    change = cv2.Sobel(strip, -1, 1, 0, ksize=1, scale=0.5)
    # JPEG keeps lightness at twice the resolution of colour, so lightness counts for more.
    lightness = change @ np.array([0.299, 0.587, 0.114], np.float32)
    contrast = np.sqrt(0.85 * lightness**2 + 0.05 * channel_sum(change * change))
    path = _best_path(_scores(strip, expected, contrast, backdrop))

    offset, peak = _nearest_peak(contrast, path)
    trust = np.minimum(peak, 4 * backdrop.light_tolerance) + 1e-3
    moved = rim + inward * (offset - outside) * step
    moved = gaussian_filter1d(moved * trust, 0.8, mode="wrap") / gaussian_filter1d(trust, 0.8, mode="wrap")
    rows = np.arange(len(path))
    near = np.clip(path[:, None] + np.arange(-5, 6), 0, len(depths) - 1)
    width = np.median((contrast[rows[:, None], near] > peak[:, None] / 2).sum(axis=1)) * step
    return as_points(moved), peak, float(width)


def _scores(strip: Array, expected: Array, contrast: Array, backdrop: Backdrop) -> Array:
    """How good a place for the edge each sample is. Rows run from outside to inside."""
    light, tint = departure(strip, expected)
    foreign = backdrop.foreignness(light, tint)
    brightening = (light - np.minimum.accumulate(light, axis=1)) / (1.5 * backdrop.light_tolerance)
    left_out = np.cumsum(np.clip(np.maximum(foreign, brightening) - 0.7, 0, 1), axis=1)
    left_out = np.pad(left_out, ((0, 0), (2, 0)))[:, :-2]  # an edge's own blur reaches about two samples
    darkening = cv2.Sobel(light, -1, 1, 0, ksize=1) < 0
    further_in = np.pad(foreign[:, 1:], ((0, 0), (0, 1)), mode="edge")
    strength = np.where(darkening & (further_in < 1), _SHADOW_SLOPE * contrast, contrast)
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
