"""Splitting an outline at its corners, and describing the paint along each side."""

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from recon.arrays import Array, Image, Points
from recon.core.fragment import Side
from recon.geometry.polylines import ahead, arc_lengths, diameter, resample
from recon.geometry.poses import as_complex
from recon.ingest.describe.face import Face

# Lengths are shares of the fragment's diameter, so that the photo's resolution does not matter.
_STEP = 0.01
_CORNER_ARM = 0.10
_CORNER_TURN = np.radians(45)
_SHORTEST_SIDE = 0.18
_DEPTHS = (0.04, 0.05, 0.06, 0.07, 0.08)
_COLOUR_SPACING = 0.05
_WORKING_DIAMETER = 96  # pixels
_NEIGHBOURS, _PATTERN_RADIUS = 8, 1.5  # the radius is in pixels
TEXTURE_BINS = _NEIGHBOURS + 2


def describe_sides(cutout: Image, outline: Points) -> tuple[Side, ...]:
    """The sides of an RGBA cut-out whose outline, in its own pixels, has positive shoelace area."""
    size, along = diameter(outline), arc_lengths(outline)
    count = int(np.clip(along[-1] / (size * _STEP), 64, 4000))
    rim = as_complex(resample(outline, count))
    corners = _corner_vertices(rim, outline, along)
    colours, patterns, weights = _paint_inside(cutout, rim, size)

    sides = []
    for start, end in zip(corners, ahead(corners), strict=True):
        first, last = along[[start, end]] * count / along[-1]
        last += count if last <= first else 0
        samples = max(3, round((last - first) * _STEP / _COLOUR_SPACING) + 1)
        profile = colours[np.rint(np.linspace(first, last, samples)).astype(int) % count]
        span = np.arange(int(first), int(last) + 1) % count
        histogram = np.bincount(patterns[span].ravel(), weights[span].ravel(), TEXTURE_BINS)
        sides.append(Side(int(start), int(end), profile, (histogram / histogram.sum()).astype(np.float32)))
    return tuple(sides)


def _corner_vertices(rim: Array, outline: Points, along: Array) -> Array:
    """Vertices where the rim turns sharply outwards; the sharpest turn alone on a round fragment."""
    arm = round(_CORNER_ARM / _STEP)
    turn = np.angle((ahead(rim, arm) - rim) * np.conj(rim - ahead(rim, -arm)))
    strongest = maximum_filter1d(turn, 2 * round(_SHORTEST_SIDE / _STEP) + 1, mode="wrap")
    peaks = np.flatnonzero((turn == strongest) & (turn >= min(_CORNER_TURN, turn.max())))
    nearest = np.abs(along[None, :] - peaks[:, None] * along[-1] / len(rim)).argmin(axis=1)
    return np.unique(nearest % len(outline))


def _paint_inside(cutout: Image, rim: Array, size: float) -> tuple[Array, Array, Array]:
    """For each rim point its Lab colour, and for each depth behind it a pattern code and that code's weight."""
    face = Face.of(cutout, _WORKING_DIAMETER / size)
    lab, depth, zoom = face.lab, face.depth, face.zoom
    grey = np.rint(cv2.GaussianBlur(lab[..., 0], (0, 0), 0.6) * 40).astype(np.float32)

    tangent = gaussian_filter1d(ahead(rim) - ahead(rim, -1), 3, mode="wrap")
    inside = rim[:, None] + 1j * np.exp(1j * np.angle(tangent))[:, None] * size * np.array(_DEPTHS)
    columns = np.clip(np.rint((inside.real + 0.5) * zoom[0] - 0.5), 0, lab.shape[1] - 1).astype(int)
    rows = np.clip(np.rint((inside.imag + 0.5) * zoom[1] - 0.5), 0, lab.shape[0] - 1).astype(int)
    # At a narrow tip a sample comes out near the opposite rim, so its neighbours speak for it.
    weights = np.clip(depth[rows, columns] / (_DEPTHS[0] * _WORKING_DIAMETER), 0, 1).astype(float) ** 4 + 1e-9
    summed = gaussian_filter1d((lab[rows, columns] * weights[..., None]).sum(axis=1), 2.5, axis=0, mode="wrap")
    colours = summed / gaussian_filter1d(weights.sum(axis=1), 2.5, mode="wrap")[:, None]
    return colours.astype(np.float32), _pattern_codes(grey, rows, columns), weights


def _pattern_codes(grey: Array, rows: Array, columns: Array) -> Array:
    """Uniform local binary patterns, only at the few pixels that are read."""
    circle = (_PATTERN_RADIUS * np.exp(-2j * np.pi * np.arange(_NEIGHBOURS) / _NEIGHBOURS)).round(5)
    around = ((columns + 1j * rows)[..., None] + circle).reshape(len(rows), -1).astype(np.complex64)
    levels = cv2.remap(grey, around.real.copy(), around.imag.copy(), cv2.INTER_LINEAR).reshape(*rows.shape, -1)
    lighter = levels >= grey[rows, columns][..., None] - 0.002
    return np.where(np.diff(lighter).sum(axis=2) <= 2, lighter.sum(axis=2), _NEIGHBOURS + 1)
