import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.core.fragment import Side
from recon.project.descriptors import ornament_from_json, sides_from_json, sides_to_json

NUMBERS = st.integers(-9, 99) | st.floats(-100, 100) | st.just(1e-7)
SIDES = st.builds(
    Side,
    st.integers(0, 5000),
    st.integers(0, 5000),
    st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=1, max_size=4).map(np.float32),
    st.lists(NUMBERS, min_size=1, max_size=4).map(np.float32),
)


@given(st.lists(SIDES, max_size=5), st.booleans())
def test_sides_come_back_as_they_were_stored(sides, is_spaced):
    text = sides_to_json(sides)
    read = sides_from_json(json.dumps(json.loads(text)) if is_spaced else text)
    for before, after in zip(sides, pickle.loads(pickle.dumps(read)), strict=True):
        assert (after.start, after.end) == (before.start, before.end)
        assert after.colour == pytest.approx(before.colour, abs=0.006)
        assert replace(after, start=0).texture == pytest.approx(before.texture, abs=1e-5)


def test_each_part_of_an_ornament_is_parsed_only_when_it_is_asked_for():
    ornament = ornament_from_json('{"edges":[unreadable],"bands":[],"regions":[[[50,1,2],0.75,3,[4,5]]]}')
    assert ornament.regions is ornament.regions and ornament.regions[0].centre == 4 + 5j
    with pytest.raises(json.JSONDecodeError):
        ornament.edges  # noqa: B018
    assert not hasattr(ornament, "no_such_field")
