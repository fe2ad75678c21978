"""Following the long edges of a painting, ruled or drawn with a compass. Lengths are pixels of the `Face`.

Paint is faded and flecked, so an edge is judged by its contrast summed along its whole course, in which flecks cancel.
"""

import cv2
import numpy as np

from recon.arrays import Array, Row
from recon.core.ornament import EDGE
from recon.ingest.describe.face import Face
from recon.running.compiled import kernel, leaf

_SEEN = np.array([0.7, 1.5, 1.3], np.float32)  # dirt is mostly a change of lightness
_RIM = 2.5  # in which chips and shadows lie
_MOST_SEEDS, _MOST_EDGES = 40, 16
_SHORTEST, _LEAST_CLARITY = 17.0, 9.0
_FAINTEST_MOTTLE = 0.14
_TIGHTEST = 1 / 18  # curvature
_LEAST_BOW = 1.1  # by which an arc's middle lies off its chord
_REACH = 150  # samples on either side of an edge's middle


def find_edges(face: Face) -> Array:
    """EDGE rows, the clearest first."""
    inside = face.depth > _RIM
    if inside.sum() < 100:
        return np.zeros(0, EDGE)
    weight = (face.depth > 1).astype(np.float32)
    seen = cv2.merge([channel * factor * weight for channel, factor in zip(cv2.split(face.lab), _SEEN, strict=True)])
    seen = cv2.GaussianBlur(seen, (0, 0), 0.8) / cv2.merge(
        [cv2.GaussianBlur(weight, (0, 0), 0.8) + np.float32(1e-6)] * 3
    )
    counted = cv2.merge([inside.astype(np.float32)] * 3)
    across, down = (cv2.Sobel(seen, -1, *order, scale=1 / 8) * counted for order in ((1, 0), (0, 1)))
    xx, yy, xy = (cv2.transform(p, np.ones((1, 3))) for p in (across * across, down * down, across * down))
    mottle = _FAINTEST_MOTTLE + float(np.sqrt(np.quantile((xx + yy)[inside][::3], 0.35)))
    tensor = cv2.GaussianBlur(xx - yy, (0, 0), 2.5) + 2j * cv2.GaussianBlur(xy, (0, 0), 2.5)
    strength = np.abs(tensor) * np.sqrt(xx + yy)
    peaks = (strength >= cv2.dilate(strength, np.ones((3, 3), np.uint8))) & (strength > mottle**3)
    rows, columns = np.nonzero(peaks)
    order = np.argsort(-strength[peaks], kind="stable")
    seeds, headings = (columns + 1j * rows)[order], 1j * np.exp(0.5j * np.angle(tensor[peaks][order].astype(complex)))
    edges = np.zeros(_MOST_SEEDS, EDGE)
    _follow_seeds(across + 1j * down, inside, mottle, seeds, headings, edges)
    edges = edges[edges["clarity"] > 0]
    return edges[np.argsort(-edges["clarity"], kind="stable")[:_MOST_EDGES]]


@leaf
def _place(middle: complex, heading: complex, curvature: float, distance: float) -> tuple[complex, complex]:
    half = curvature * distance / 2
    turn = complex(np.cos(half), np.sin(half))
    return middle + heading * turn * distance * (turn.imag / half if half else 1.0), heading * turn * turn


@kernel
def profile_across(lab: Array, depth: Array, edge: Row, offsets: Array) -> Array:
    """The mean colour along an edge at each offset to its right. Beyond the rim the last one stands."""
    sums, counts = np.zeros((len(offsets), 3), np.float32), np.zeros(len(offsets))
    for step in range(40):
        place, along = _place(edge.middle, edge.heading, edge.curvature, 0.9 * edge.length * (step / 39 - 0.5))
        for index, offset in enumerate(offsets):
            spot = place + 1j * along * offset
            row, column, x, y = int(spot.imag), int(spot.real), spot.real % 1, spot.imag % 1
            if 0 <= row < len(depth) - 1 and 0 <= column < depth.shape[1] - 1 and depth[row, column] > 1.9:
                counts[index] += 1
                for c in range(3):
                    above = lab[row, column, c] * (1 - x) + lab[row, column + 1, c] * x
                    below = lab[row + 1, column, c] * (1 - x) + lab[row + 1, column + 1, c] * x
                    sums[index, c] += above * (1 - y) + below * y
    profile = np.zeros_like(sums)
    for index in range(len(offsets)):
        nearest = -1
        for other in range(len(offsets)):
            if counts[other] and (nearest < 0 or abs(other - index) < abs(nearest - index)):
                nearest = other
        for c in range(3 if nearest >= 0 else 0):
            profile[index, c] = sums[nearest, c] / counts[nearest]
    return profile


@leaf
def _slope(gradient: Array, place: complex, normal: complex, out: Array) -> None:
    """How each channel changes along the normal, between pixels."""
    column, row = int(place.real), int(place.imag)
    out[0] = out[1] = out[2] = 0
    if place.real >= 0 and place.imag >= 0 and column + 1 < gradient.shape[1] and row + 1 < gradient.shape[0]:
        x, y = place.real - column, place.imag - row
        for c in range(3):
            above = gradient[row, column, c] * (1 - x) + gradient[row, column + 1, c] * x
            below = gradient[row + 1, column, c] * (1 - x) + gradient[row + 1, column + 1, c] * x
            value = above * (1 - y) + below * y
            out[c] = value.real * normal.real + value.imag * normal.imag


@kernel
def _follow_seeds(gradient: Array, inside: Array, mottle: float, seeds: Array, headings: Array, edges: Array) -> None:
    """Each edge that is found is rubbed out of the gradient, so that it is found once."""
    original, slope, tried = gradient.copy(), np.empty(3), 0
    spent = np.zeros(inside.shape, np.bool_)
    for index in range(len(seeds)):
        if spent[int(seeds[index].imag), int(seeds[index].real)]:
            continue
        middle, heading, curvature, length, contrast = _follow(gradient, inside, seeds[index], headings[index])
        size = np.sqrt(contrast[0] ** 2 + contrast[1] ** 2 + contrast[2] ** 2)
        flecks = _flecks(original, middle, heading, curvature, length)
        clarity = size * np.sqrt(length / (mottle**2 / 2 + 2 * flecks))
        found = length >= _SHORTEST and clarity >= _LEAST_CLARITY and abs(curvature) < _TIGHTEST
        if found:
            edge = edges[tried]
            edge.middle, edge.heading, edge.length, edge.clarity = middle, heading, length, clarity
            edge.curvature = curvature if abs(curvature) * length**2 / 8 > _LEAST_BOW + 0.006 * length else 0.0
            if not edge.curvature:
                edge.middle += 1j * heading * curvature * length**2 / 24
        for step in range(int(1.5 * length) + 1):
            place, along = _place(middle, heading, curvature, step / 1.5 - length / 2)
            for offset in range(-4, 5):
                spot = place + 0.7j * offset * along + (0.5 + 0.5j)
                row, column = int(spot.imag), int(spot.real)
                if 0 <= row < inside.shape[0] and 0 <= column < inside.shape[1]:
                    _slope(gradient, complex(column, row), 1j * along, slope)
                    if slope[0] * contrast[0] + slope[1] * contrast[1] + slope[2] * contrast[2] > 0:
                        spent[row, column] = True
                        for c in range(3 if found else 0):
                            gradient[row, column, c] -= slope[c] * 1j * along
        tried += 1
        if tried == len(edges):
            return


@kernel
def _follow(
    gradient: Array, inside: Array, middle: complex, heading: complex
) -> tuple[complex, complex, float, float, Array]:
    """Lengthen an edge from a seed, fitting its course anew each time. Returns that, its length and its contrast."""
    curvature, length, slope, contrast = 0.0, 6.0, np.empty(3), np.zeros(3)
    heights, offsets, across = np.empty(2 * _REACH + 1), np.empty(2 * _REACH + 1), np.empty(5)
    for attempt in range(10):
        spacing = max(1.0, length / 40)
        _mean_slope(gradient, middle, heading, curvature, length, contrast)
        power = contrast[0] ** 2 + contrast[1] ** 2 + contrast[2] ** 2 + 1e-9
        half = min(_REACH, int((0.9 * length + 7) / spacing))
        for step in range(2 * half + 1):
            place, along = _place(middle, heading, curvature, (step - half) * spacing)
            row, column = int(place.imag + 0.5), int(place.real + 0.5)
            heights[step], offsets[step] = -3.0, 0.0
            if 0 <= row < inside.shape[0] and 0 <= column < inside.shape[1] and inside[row, column]:
                for k in range(5):
                    _slope(gradient, place + 1j * along * (k - 2), 1j * along, slope)
                    across[k] = (slope[0] * contrast[0] + slope[1] * contrast[1] + slope[2] * contrast[2]) / power
                k = 2 if across[2] > across[1] else 1
                k = 3 if across[3] > across[k] else k
                bend = max(2 * across[k] - across[k - 1] - across[k + 1], 0.2 * abs(across[k]) + 1e-6)
                offsets[step] = k - 2 + max(-1.0, min(1.0, (across[k + 1] - across[k - 1]) / (2 * bend)))
                heights[step] = max(-0.5, min(1.2, 0.6 * across[k] + 0.4 * across[2]))
        first, last = _longest_run(heights, half, -1), _longest_run(heights, half, 1)
        normal, wanted = np.diag(np.array([1e-3, 1.0, 3000.0])), np.zeros(3)
        wanted[2] = -3000 * curvature  # a short edge is taken to be straight
        for step in range(first, last + 1):
            distance, weight = (step - half) * spacing, spacing * max(heights[step], 0.0)
            terms = (1.0, distance, distance * distance / 2)
            for i in range(3):
                wanted[i] += weight * terms[i] * offsets[step]
                for j in range(3):
                    normal[i, j] += weight * terms[i] * terms[j]
        shift, turn, bend = np.linalg.solve(normal, wanted)
        middle, heading = middle + 1j * heading * shift, heading * complex(np.cos(turn), np.sin(turn))
        curvature, grown = curvature + bend, (last - first) * spacing - length
        middle, heading = _place(middle, heading, curvature, ((first + last) / 2 - half) * spacing)
        length = min(length + grown, 6.0 / (abs(curvature) + 1e-9))
        if attempt and grown < 2:
            break
    _mean_slope(gradient, middle, heading, curvature, length, contrast)
    return middle, heading, curvature, length, contrast


@kernel
def _mean_slope(
    gradient: Array, middle: complex, heading: complex, curvature: float, length: float, out: Array
) -> None:
    count, slope = min(40, int(length) + 1), np.empty(3)
    out[:] = 0
    for step in range(count):
        place, along = _place(middle, heading, curvature, ((step + 0.5) / count - 0.5) * length)
        _slope(gradient, place, 1j * along, slope)
        for c in range(3):
            out[c] += slope[c] / count


@kernel
def _flecks(gradient: Array, middle: complex, heading: complex, curvature: float, length: float) -> float:
    """The mean square of the change along an edge and beside it, which a clean edge does not have."""
    total, slope = 0.0, np.empty(3)
    for step in range(30):
        place, along = _place(middle, heading, curvature, (step / 29 - 0.5) * 0.85 * length)
        _slope(gradient, place + 2j * along * (step % 3 - 1), along, slope)
        total += (slope[0] ** 2 + slope[1] ** 2 + slope[2] ** 2) / 30
    return total


@leaf
def _longest_run(heights: Array, half: int, way: int) -> int:
    """How far from the middle the edge is worth following. It is carried over gaps in the paint."""
    total = best = 0.0
    end = half
    for step in range(1, half + 1):
        total += heights[half + way * step] - 0.38
        if total > best:
            best, end = total, half + way * step
    return end
