"""What the user has pointed at in a photo."""

from dataclasses import dataclass

import numpy as np
import shapely

from recon.arrays import Points
from recon.errors import ReconError

_SMALLEST_BOX = 8  # pixels along a side


@dataclass(frozen=True)
class Prompt:
    place: shapely.Point | shapely.Polygon  # a tap or a box, in the photo's pixels

    @classmethod
    def of(cls, points: Points, size: tuple[int, int]) -> "Prompt":
        """One point is a tap, and two are opposite corners of a box."""
        points = np.asarray(points, float)
        if points.shape not in ((1, 2), (2, 2)) or not np.isfinite(points).all():
            raise ReconError("That is neither a tap nor a box.", "Give one point, or two opposite corners.")
        within = np.clip(points, 0, np.array(size) - 1)
        if (points.max(axis=0) < 0).any() or (points.min(axis=0) >= size).any():
            raise ReconError(
                f"That place is outside the photo, which has {size[0]} x {size[1]} pixels.", "Point at the fragment."
            )
        if len(points) == 1:
            return cls(shapely.Point(within[0]))
        if np.ptp(within, axis=0).min() < _SMALLEST_BOX:
            raise ReconError("That box is too small to hold a fragment.", "Draw it round the whole piece.")
        return cls(shapely.box(*within.min(axis=0), *within.max(axis=0)))

    @property
    def is_box(self) -> bool:
        return isinstance(self.place, shapely.Polygon)

    def fit(self, shape: shapely.Polygon) -> float:
        """From 0 to 1, how well it means this shape: a tap lies on it, and a box lies close round it."""
        if not self.is_box:
            return float(shape.contains(self.place))
        return float(shape.envelope.intersection(self.place).area / shape.envelope.union(self.place).area)
