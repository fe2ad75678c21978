"""The band along a rough outline, unrolled: its rows run from outside to inside."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Points
from recon.geometry.polylines import ahead, arc_lengths, resample
from recon.geometry.poses import as_complex, as_points

DEPTH, NARROW = 64, 32  # steps across the band that the edge network sees, and across its middle alone
ROW = 2  # steps from one row to the next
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
    inward: Array  # of unit length
    step: float  # pixels from one column to the next
    depth: int  # columns

    @classmethod
    def along(cls, ring: Points, step: float, depth: int = DEPTH) -> "Band":
        return cls(*rim_with_normals(ring, ROW * step, _SMOOTHING / ROW), step, depth)

    @property
    def grid(self) -> Array:
        offsets = (self.step * (np.arange(self.depth) - (self.depth - 1) / 2)).astype(np.float32)
        return self.middle.astype(np.complex64)[:, None] + self.inward.astype(np.complex64)[:, None] * offsets

    def ring_at(self, columns: Array) -> Points:
        return as_points(self.middle + self.inward * self.step * (columns - (self.depth - 1) / 2))
