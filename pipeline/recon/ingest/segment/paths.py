"""The likeliest course of an edge through a band, and its exact place in the photo."""

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Image, Points
from recon.geometry.poses import as_points
from recon.ingest.reduced import sample
from recon.ingest.segment.band import rim_with_normals
from recon.running.compiled import kernel

# Lightness and two colour differences. JPEG keeps colour at half the resolution, so it counts for less.
_SEEN = np.array([[0.299, 0.587, 0.114], [0.45, -0.37, -0.08], [-0.13, -0.27, 0.4]], np.float32)
_SWERVE, _WIDEST_SWERVE = 0.05, 7  # the cost of moving one column between neighbouring rows; columns
_SHARPENING = 6  # pixels on either side of the edge


def best_path(chances: Array) -> Array:
    """One column for each row of a closed band. The overlap makes the two ends agree."""
    lead, scores = min(20, len(chances)), np.log(chances + np.float32(1e-12), dtype=np.float32)
    return _viterbi(np.concatenate([scores[-lead:], scores, scores[:lead]]))[lead:-lead]


def peak_beside(chances: Array, path: Array) -> tuple[Array, Array]:
    """In each row, the exact column of the peak beside a path, and the chance that lies within a few steps."""
    near = path[:, None] + np.arange(-3, 4)
    local = chances[np.arange(len(path))[:, None], np.clip(near, 0, chances.shape[1] - 1)] + 1e-9
    inner = local[:, 1:-1]
    return (near[:, 1:-1] * inner).sum(axis=1) / inner.sum(axis=1), np.minimum(local.sum(axis=1), 1)


def sharpen(rgb: Image, ring: Points, step: float) -> tuple[Points, float]:
    """The ring moved onto the steepest change of colour, where a clear one lies right beside it; and its width."""
    unit = max(1.0, step / 2)
    rim, inward = rim_with_normals(ring, unit, 0.7)
    strip = sample(rgb, rim[:, None] + inward[:, None] * unit * np.arange(-_SHARPENING, _SHARPENING + 1))
    strip = cv2.GaussianBlur(strip.astype(np.float32), (1, 5), 0, sigmaY=0.8)
    light, red, blue = cv2.split(cv2.transform(cv2.Sobel(strip, -1, 1, 0, ksize=1, scale=0.5), _SEEN))
    contrast = np.sqrt(light * light + red * red + blue * blue)
    column, peak = _nearest_peak(contrast, np.full(len(rim), _SHARPENING))
    rivals = contrast[:, _SHARPENING + np.array([-4, -3, 3, 4])].max(axis=1)
    trust = np.clip(peak / (rivals + 1.5) - 1.5, 0, 1) * (abs(column - _SHARPENING) < 1.3)
    shift = gaussian_filter1d(trust * (column - _SHARPENING), 0.8, mode="wrap")
    width = np.median((contrast > peak[:, None] / 2).sum(axis=1)) * unit
    return as_points(rim + inward * unit * shift), float(width)


@kernel
def _viterbi(total: Array) -> Array:
    rows, columns = total.shape
    came_from, best = np.zeros((rows, columns), np.int32), np.empty(columns, np.float32)
    for row in range(1, rows):
        for column in range(columns):
            best[column] = -1e30
        for move in range(-_WIDEST_SWERVE, _WIDEST_SWERVE + 1):
            cost, first, last = np.float32(_SWERVE * move**2), max(0, -move), min(columns, columns - move)
            before, reached, moves = total[row - 1, first + move :], best[first:last], came_from[row, first:]
            for k in range(len(reached)):
                moves[k] = move if before[k] - cost > reached[k] else moves[k]
                reached[k] = max(reached[k], before[k] - cost)
        for column in range(columns):
            total[row, column] += best[column]
    path = np.zeros(rows, np.int64)
    for column in range(columns):
        if total[rows - 1, column] > total[rows - 1, path[rows - 1]]:
            path[rows - 1] = column
    for row in range(rows - 1, 0, -1):
        path[row - 1] = path[row] + came_from[row, path[row]]
    return path


def _nearest_peak(contrast: Array, path: Array) -> tuple[Array, Array]:
    """The sub-pixel column of the contrast's maximum beside the path, and its height."""
    rows, last = np.arange(len(path))[:, None], contrast.shape[1] - 2
    around = np.arange(-1, 2)
    path = np.clip(path, 1, last)
    path = np.clip(path + contrast[rows, path[:, None] + around].argmax(axis=1) - 1, 1, last)
    before, peak, after = contrast[rows, path[:, None] + around].T
    return path + np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-3)), -0.6, 0.6), peak
