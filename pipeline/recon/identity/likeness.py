"""What is kept of each sighting, so that others can be compared with it without reading its pixels."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array, Image
from recon.geometry.poses import as_points
from recon.identity.corners import WIDTH, corners_of
from recon.identity.looks import Look
from recon.identity.marks import MARK, find_marks


@dataclass(frozen=True, eq=False)
class Likeness:
    spectra: Array  # see `Look`
    corners: Array  # see `corners_of`
    marks: Array  # see `find_marks`

    @classmethod
    def of(cls, look: Look, cutout: Image) -> "Likeness":
        corners = corners_of(as_points(look.rim))
        return cls(look.spectra.astype("<c8"), corners.astype("<c8"), find_marks(look, cutout))

    @classmethod
    def from_bytes(cls, spectra: bytes, corners: bytes, marks: bytes) -> "Likeness":
        shaped = np.frombuffer(spectra, "<c8").reshape(4, -1), np.frombuffer(corners, "<c8").reshape(-1, WIDTH)
        return cls(*shaped, np.frombuffer(marks, MARK))

    def to_bytes(self) -> tuple[bytes, bytes, bytes]:
        return self.spectra.tobytes(), self.corners.tobytes(), self.marks.tobytes()
