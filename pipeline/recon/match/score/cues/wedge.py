"""The shape of the gap: how much it opens towards one end, and how well the rims fit apart from that."""

import numpy as np

from recon.arrays import Array, Row
from recon.match.bank import Shapes, Surfaces
from recon.match.contact import nearest
from recon.match.contour import FINE, STEP
from recon.running.compiled import kernel, leaf

FEATURES = ("share_of_rim", "wedge", "unwedged_misfit")


@kernel
def read(shapes: Shapes, surfaces: Surfaces, seams: Array, pairs: Array) -> None:
    for index, seam in enumerate(seams):
        _gap(shapes, seam, pairs[index])


@leaf
def _gap(shapes: Shapes, seam: Row, pair: Row) -> None:
    """A straight line through the gap's width along the seam, which leaves what a wedge does not explain."""
    first, samples = shapes.start[seam.b], shapes.start[seam.b + 1] - shapes.start[seam.b]
    total = moment = squares = spread = 0.0
    count = max(seam.b_length, 2)
    for step in range(count):
        point = seam.turn * shapes.points[FINE * (first + (seam.b_from + step) % samples)] + seam.shift
        height, along = min(nearest(shapes, seam.a, point)[1] - seam.gap, 0.06), (step - (count - 1) / 2) * STEP
        total, moment, squares, spread = total + height, moment + height * along, squares + height**2, spread + along**2
    pair.wedge = np.sqrt(10 * abs(moment / spread))
    pair.share_of_rim = 4 * max(count / samples, seam.a_length / (shapes.start[seam.a + 1] - shapes.start[seam.a])) - 1
    unwedged = max(0.0, squares - total**2 / count - moment**2 / spread) / count
    pair.unwedged_misfit = np.log(np.sqrt(unwedged) / 0.01 + 0.1)
