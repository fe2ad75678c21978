import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import grey_opening

from recon.match.stretches import without_scraps

runs = st.lists(st.tuples(st.booleans(), st.integers(4, 14)), min_size=4, max_size=6)


@given(st.lists(runs, min_size=1, max_size=3))
def test_dropping_scraps_is_an_opening_round_each_rim(drawn):
    rims = [np.repeat(*zip(*rim, strict=True)) for rim in drawn]
    start = np.cumsum([0, *map(len, rims)])
    expected = np.concatenate([grey_opening(rim, 11, mode="wrap") for rim in rims])
    assert without_scraps(start, np.concatenate(rims)).tolist() == expected.tolist()
