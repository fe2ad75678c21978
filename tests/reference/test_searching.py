import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference import cut, mottled
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.reference import locating
from recon.reference.gauging import Anchor, square_up
from recon.reference.places import find_places
from recon.reference.sheet import Gauge, Sheet, jacobians
from recon.reference.template import Template
from recon.reference.wall import PicturedWall
from recon.running.workers import open_workers

PICTURE = mottled(np.random.default_rng(0), 900)


@given(st.floats(-0.1, 0.1), st.floats(-1e-4, 1e-4), st.floats(-1e-4, 1e-4), st.floats(30, 200))
@settings(max_examples=15)
def test_a_slanted_view_is_squared_from_the_anchors_shapes(shear, across, down, zoom):
    view = np.array([[1, shear, 0], [0, 1 + shear / 2, 0], [across, down, 1]]) @ scaling(zoom)
    spots = np.mgrid[1:9:2, 1:9:2].reshape(2, -1).T * 100 / zoom
    anchors = [Anchor(None, view @ translation(*spot) @ rotation(n)) for n, spot in enumerate(spots)]
    steps = jacobians(np.linalg.inv(square_up(PICTURE, anchors)) @ view, spots)
    assert np.abs(np.linalg.svd(steps)[1] - 1).max() < 0.01


def test_a_scale_is_found_without_keypoints(monkeypatch):
    monkeypatch.setattr(locating, "guess_places", lambda *_: [])
    rng = np.random.default_rng(1)
    faces = [cut(rng, PICTURE)[0] for _ in range(6)]
    with open_workers() as workers:
        gauge = locating.Locator(
            cv2.resize(PICTURE, (450, 450), interpolation=cv2.INTER_AREA), faces, workers, bool
        ).gauge()
    assert np.linalg.norm(np.diff(apply(gauge.to_picture, [[2, 2], [3, 2]]), axis=0)) == pytest.approx(70, rel=0.02)


def test_a_motif_that_is_there_twice_has_two_equal_places():
    face, _ = cut(np.random.default_rng(2), PICTURE[:450, :450])
    sheet = Sheet.of(np.hstack([PICTURE[:450, :450]] * 2), False, Gauge(scaling(140)))
    with open_workers() as workers:
        wall = PicturedWall(sheet, [face], dict(find_places(sheet, [Template.of(face, sheet)], workers)))
    fits, support = wall.searched(0)
    assert abs(fits["shift"][0] - fits["shift"][1]) == pytest.approx(450 / 140, abs=0.02)
    assert support[1] > wall.choice + 3 > support[2]
