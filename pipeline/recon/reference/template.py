"""A face as one picture would show it, and its fit to that picture at given poses."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recon.arrays import Array, Matrix
from recon.geometry.poses import as_points
from recon.reference import aligning
from recon.reference.faces import Face, blurred_within
from recon.reference.sheet import COARSE, DENOISING, Sheet

# Poses take the fragment's frame to the wall, in spans: z goes to turn * z + shear * conj(z) + shift.
FIT = np.dtype(
    [
        ("turn", "c16"), ("shear", "c16"), ("shift", "c16"),
        ("detail", "f8"), ("pattern", "f8"),  # correlations of slopes, over short and longer steps
        ("tone", "f8", 3),  # by how much the picture's mean differs there
        ("contrast", "f8"),  # log of the picture's over the fragment's
        ("seen", "f8"),  # the share that lies within the picture
        ("merit", "f8"),  # all of those in one figure
    ]
)  # fmt: skip
_RIM = 0.025  # spans left out, where paint has flaked
_FEWEST_PIXELS = 30
_POINTS = 250, 1200  # that align it, coarsely and finely


@dataclass(frozen=True, eq=False)
class Template:
    sheet: Sheet
    values: Array  # (rows, columns, 3), which run on beyond `inside`
    inside: Array
    origin: complex

    @classmethod
    def of(cls, face: Face, sheet: Sheet) -> "Template | None":
        """None where the picture has too few pixels for it."""
        rgb, alpha, origin = face.upright(sheet.density)
        depth = cv2.distanceTransform((alpha > 0.9).view(np.uint8), cv2.DIST_L2, 5)
        blur = float(np.hypot(sheet.gauge.softness * sheet.density, DENOISING))
        whole = (depth > max(0.9, _RIM * sheet.density - blur)).astype(np.float32)
        inside = depth > max(0.9, _RIM * sheet.density, 1.2 * blur)
        if inside.sum() < _FEWEST_PIXELS:
            return None
        values = sheet.gauge.tone.rendered(rgb) * np.array([1, sheet.coloured, sheet.coloured], np.float32)
        return cls(sheet, blurred_within(values, whole, blur), inside, origin)

    @cached_property
    def slope(self) -> float:
        """The usual step in lightness from one pixel to the next."""
        light = self.values[..., 0]
        steps = np.hypot(light[1:, 1:] - light[:-1, 1:], light[1:, 1:] - light[1:, :-1])
        return float(np.median(steps[self.inside[1:, 1:]]))

    def aligned(self, fits: Array, coarsely: bool, give: float = 0.01) -> tuple[Array, Array]:
        """The nearest better poses, and the correlation at each. `give` is how much a pose may stretch."""
        light, sheet, fits = self.values[..., 0], self.sheet, fits.copy()
        if coarsely:
            light = blurred_within(light, self.inside.astype(np.float32), (COARSE**2 - DENOISING**2) ** 0.5)
        rows, columns = np.nonzero(self.inside)
        some = np.unique((np.arange(min(len(rows), _POINTS[not coarsely])) * 0.6180339887 % 1 * len(rows)).astype(int))
        rows, columns, correlations = rows[some], columns[some], np.zeros(len(fits))
        image, points = sheet.coarse if coarsely else sheet.fine, columns + 1j * rows - self.origin
        aligning.align(image, sheet.density, points, light[rows, columns].astype(float), give, fits, correlations)
        return fits, correlations

    def compared(self, fits: Array) -> Array:
        sheet, fits = self.sheet, fits.copy()
        layers = sheet.fine, sheet.broad, sheet.inside
        aligning.compare(*layers, sheet.density, self.values, self.inside, self.origin, max(self.slope, 0.3), fits)
        agreement = np.arctanh(0.98 * fits["detail"]) + 0.6 * np.arctanh(0.98 * fits["pattern"])
        fits["merit"] = agreement * np.sqrt(fits["seen"]) - 0.04 * off_tone(fits, sheet) - 0.3 * fits["contrast"] ** 2
        return fits


def off_tone(fits: Array, sheet: Sheet) -> Array:
    """With a long tail, since one fragment may be stained."""
    return 2 * np.log1p(((fits["tone"] / sheet.gauge.tone.spread) ** 2).sum(axis=1) / 4)


def posed(turns: Array, shifts: Array) -> Array:
    fits = np.zeros(len(turns), FIT)
    fits["turn"], fits["shift"] = turns, shifts
    return fits


def matrix_of(fit: Array) -> Matrix:
    """From the fragment's frame to the wall."""
    turn, shear, shift = (complex(fit[name]) for name in ("turn", "shear", "shift"))
    return np.vstack([as_points(np.array([turn + shear, 1j * (turn - shear), shift])).T, [0, 0, 1]])
