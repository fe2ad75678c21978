import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import grey_opening

from recon.match.contact import SEAM
from recon.match.stretches import mean_along, occupied, without_scraps

runs = st.lists(st.tuples(st.booleans(), st.integers(4, 14)), min_size=4, max_size=6)


@given(st.lists(runs, min_size=1, max_size=3))
def test_dropping_scraps_is_an_opening_round_each_rim(drawn):
    rims = [np.repeat(*zip(*rim, strict=True)) for rim in drawn]
    start = np.cumsum([0, *map(len, rims)])
    expected = np.concatenate([grey_opening(rim, 11, mode="wrap") for rim in rims])
    assert without_scraps(start, np.concatenate(rims)).tolist() == expected.tolist()


@given(st.lists(st.integers(16, 60), min_size=2, max_size=4), st.integers(0, 999))
def test_the_mean_along_a_seam_is_that_of_the_samples_it_occupies(sizes, seed):
    rng, start, seams = np.random.default_rng(seed), np.cumsum([0, *sizes]), np.zeros(20, SEAM)
    for end in "ab":
        seams[end] = rng.integers(len(sizes), size=len(seams))
        seams[f"{end}_from"], seams[f"{end}_length"] = (rng.integers(np.diff(start)[seams[end]] + k) for k in (0, 1))
    values, (owners, samples) = rng.random(start[-1]), occupied(start, seams)
    expected = np.bincount(owners, values[samples], 40) / np.maximum(np.bincount(owners, minlength=40), 1)
    assert np.allclose(mean_along(start, seams, values).ravel(), expected)
