import cmath

import shapely
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.poses import Pose
from recon.polygons.instance import Instance, Piece
from recon.polygons.outlines import outline_fault
from recon.polygons.shapes import Shapes

corners = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=3, max_size=6, unique=True)


def around_their_middle(points):
    middle = sum(complex(*point) for point in points) / len(points)
    return tuple(sorted(points, key=lambda point: cmath.phase(complex(*point) - middle)))


outlines = corners.map(around_their_middle).filter(lambda outline: not outline_fault(outline))


@given(outlines, outlines, st.floats(0, 7), st.complex_numbers(max_magnitude=8))
def test_pieces_clash_exactly_when_their_cores_meet(one, other, angle, shift):
    shapes = Shapes(Instance((Piece("0", one), Piece("1", other))), [])
    pose = Pose(cmath.rect(1, angle), shift)
    assert shapes.clash(0, 1, pose) == shapely.intersects(shapes.core(0, Pose()), shapes.core(1, pose))
