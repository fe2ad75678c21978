import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.polylines import ahead, arc_lengths, centroid, resample, signed_area, stretch
from recon.geometry.poses import Pose, as_complex, as_points, fit_pose
from recon.geometry.shapes import ring_of, solid
from recon.geometry.transforms import apply

poses = st.builds(
    lambda angle, x, y: Pose(complex(np.exp(1j * angle)), complex(x, y)),
    st.floats(-4, 4),
    st.floats(-100, 100),
    st.floats(-100, 100),
)
rings = st.lists(st.floats(1, 10), min_size=4, max_size=30).map(
    lambda radii: as_points(np.array(radii) * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii)))
)


@given(poses, poses)
def test_poses_compose_and_invert_as_their_matrices_do(one, other):
    assert (one @ other).matrix() == pytest.approx(one.matrix() @ other.matrix(), abs=1e-9)
    assert one.inverse().matrix() == pytest.approx(np.linalg.inv(one.matrix()), abs=1e-9)


@given(rings, poses)
def test_a_fitted_pose_is_the_one_that_moved_the_points(ring, pose):
    found = fit_pose(as_complex(ring), as_complex(apply(pose.matrix(), ring)))
    assert found.distance(pose, 10) < 1e-8


@given(rings, poses)
def test_measures_agree_with_shapely(ring, pose):
    ring = apply(pose.matrix(), ring)
    polygon = shapely.Polygon(ring)
    assert signed_area(ring) == pytest.approx(polygon.area)
    assert signed_area(ring[::-1]) == pytest.approx(-polygon.area)
    assert centroid(ring) == pytest.approx(polygon.centroid.coords[0], abs=1e-8)
    assert arc_lengths(ring)[-1] == pytest.approx(polygon.length)


@given(rings, st.integers(3, 50))
def test_resampled_points_lie_evenly_along_the_ring(ring, count):
    along = shapely.line_locate_point(shapely.LinearRing(ring), shapely.points(resample(ring, count)), normalized=True)
    assert along == pytest.approx(np.arange(count) / count, abs=1e-9)


def test_a_stretch_wraps_round():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    assert stretch(square, 3, 1).tolist() == [[0, 1], [0, 0], [1, 0]]
    assert len(stretch(square, 2, 2)) == 5


def test_a_ring_that_crosses_itself_becomes_one_solid():
    ring = ring_of(solid(np.array([[0, 0], [10, 0], [10, 10], [-1, 9], [-1, 11], [0, 8]], float)))
    assert shapely.Polygon(ring).is_valid
    assert signed_area(ring) > 80


@given(rings, st.integers(-70, 70))
def test_looking_ahead_on_a_ring_wraps_round(ring, steps):
    assert np.array_equal(ahead(ring, steps), np.roll(ring, -steps, axis=0))
