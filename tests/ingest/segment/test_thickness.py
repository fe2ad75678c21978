import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.ingest.segment.thickness import Thickness


def rims(count=1500):
    rng = np.random.default_rng(0)
    return rng, rng.uniform(-1400, 1400, count) + 1j * rng.uniform(-900, 900, count), np.exp(7j * rng.random(count))


@given(st.floats(0, 0.06), st.complex_numbers(max_magnitude=30), st.floats(0, 5))
def test_the_viewpoint_is_recovered_despite_a_tenth_of_false_widths(closeness, slant, jut):
    rng, places, outward = rims()
    truth = Thickness(closeness, slant, jut).width(places, outward)
    seen = np.where(rng.random(len(truth)) < 0.1, rng.uniform(0, 40, len(truth)), truth + rng.normal(0, 1, len(truth)))
    assert np.abs(Thickness.fitted(places, outward, seen, 1.5).width(places, outward) - truth).mean() < 0.8


def test_flat_things_make_a_wide_side_unlikely():
    _, places, outward = rims()
    likely = Thickness.fitted(places, outward, np.zeros(len(places)), 1.5).likelihood(places, outward, 1.5, 20)
    assert likely[:, 0] == pytest.approx(1) and likely[:, 8:].max() < 0.01


def test_too_little_rim_says_nothing():
    _, places, outward = rims(10)
    assert (Thickness.fitted(places, outward, np.zeros(10), 1.5).likelihood(places, outward, 1.5, 20) == 1).all()
