import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.polylines import resample
from recon.geometry.transforms import apply
from recon.ingest.describe.sides import describe_sides

SQUARE = resample(np.array([[79.5, 79.5], [319.5, 79.5], [319.5, 319.5], [79.5, 319.5]]), 80)


def tile(paint):
    cutout = np.zeros((400, 400, 4), np.uint8)
    cutout[..., 1] = 255  # a green backdrop under the transparent part
    cutout[80:320, 80:320] = np.dstack([paint, np.full((240, 240), 255)])
    return cutout


def mottled(grain):
    noise = cv2.GaussianBlur(np.random.default_rng(0).normal(size=(240, 240)), (0, 0), grain)
    return np.dstack([np.clip(128 + 30 * noise / noise.std(), 0, 255)] * 3)


def test_a_square_has_four_sides_that_run_from_corner_to_corner():
    sides = describe_sides(tile(np.full((240, 240, 3), 128)), SQUARE)
    assert [(side.start, side.end) for side in sides] == [(0, 20), (20, 40), (40, 60), (60, 0)]


def test_profiles_follow_the_paint_and_hold_no_backdrop():
    paint = np.full((240, 240, 3), 128)
    paint[:, 120:] = (255, 0, 0)
    top, right, _, left = describe_sides(tile(paint), SQUARE)
    assert np.abs(left.colour - (53.6, 0, 0)).max() < 1
    assert np.abs(right.colour - (53.2, 80.1, 67.2)).max() < 1
    assert top.colour[0, 1] < 1 and top.colour[-1, 1] > 79


@given(st.floats(0, 360), st.floats(0.6, 1.15))
def test_texture_tells_grain_apart_at_any_rotation_and_resolution(angle, zoom):
    def texture(cutout, outline):
        return np.mean([side.texture for side in describe_sides(cutout, outline)], axis=0)

    move = np.vstack([cv2.getRotationMatrix2D((200, 200), angle, zoom), [0, 0, 1]])
    moved = texture(cv2.warpAffine(tile(mottled(2)), move[:2], (400, 400)), apply(move, SQUARE))
    same, other = (np.abs(moved - texture(tile(mottled(grain)), SQUARE)).sum() for grain in (2, 8))
    assert same < other / 2
