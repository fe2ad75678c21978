"""The band along a rough outline, unrolled: one row for each step along it, running from outside to inside."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Points
from recon.geometry.polylines import ahead, arc_lengths, resample
from recon.geometry.poses import as_complex, as_points

DEPTH = 48  # steps across the band that the edge network sees
STEPS_TO_A_DIAMETER = 220
_SMOOTHING = 4.0  # steps


def rim_with_normals(ring: Points, spacing: float, smoothing: float = 0.0) -> tuple[Array, Array]:
    """Evenly spaced complex points on a ring of positive area, and the unit vectors that point inwards."""
    rim = as_complex(resample(ring, max(12, round(arc_lengths(ring)[-1] / spacing))))
    rim = gaussian_filter1d(rim, smoothing, mode="wrap") if smoothing else rim
    tangent = gaussian_filter1d(ahead(rim) - ahead(rim, -1), 1 + smoothing, mode="wrap")
    return rim, 1j * tangent / np.maximum(np.abs(tangent), 1e-9)


@dataclass(frozen=True, eq=False)
class Band:
    middle: Array  # complex
    inward: Array  # one step long

    @classmethod
    def along(cls, ring: Points, step: float) -> "Band":
        middle, inward = rim_with_normals(ring, step, _SMOOTHING)
        return cls(middle, inward * step)

    @property
    def grid(self) -> Array:
        return self.middle[:, None] + self.inward[:, None] * (np.arange(DEPTH) - (DEPTH - 1) / 2)

    def ring_at(self, columns: Array) -> Points:
        return as_points(self.middle + self.inward * (columns - (DEPTH - 1) / 2))
