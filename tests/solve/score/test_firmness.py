"""The firm parts of a layout, against brute force over every way of parting it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.solve.score.firmness import firm_parts, firmness

NODES, PRICE = 6, 10.0
ties = st.dictionaries(
    st.tuples(st.integers(0, 4), st.integers(1, 5)).filter(lambda pair: pair[0] < pair[1]), st.integers(0, 13)
)


def partitions(count):
    if not count:
        yield []
    for labels in partitions(count - 1) if count else ():
        yield from ([*labels, label] for label in range(max(labels, default=-1) + 2))


def as_arrays(worths):
    a, b = np.array(list(worths), int).reshape(-1, 2).T
    return {"a": a, "b": b}, np.array(list(worths.values()), float)


def score(labels, worths):
    return sum(w for (a, b), w in worths.items() if labels[a] == labels[b]) - PRICE * (NODES - len(set(labels)))


@given(ties)
def test_the_firm_parts_have_the_highest_score_of_any_parting(worths):
    found = firm_parts(np.arange(NODES), *as_arrays(worths), PRICE)
    assert score(found.tolist(), worths) == max(score(labels, worths) for labels in partitions(NODES))


def test_a_ring_is_as_sure_as_its_seams_together_and_a_leaf_as_its_own():
    worths = {(0, 1): 9.5, (1, 2): 9.5, (2, 3): 9.5, (0, 3): 9.0, (3, 4): 8.3, (4, 5): 13.7}
    found = firmness(np.arange(NODES), *as_arrays(worths), PRICE)
    assert found == pytest.approx([2.5] * 4 + [-1.7, 3.7])


def test_a_misfit_counts_against_the_fragment_that_is_held_less_well():
    worths = {(0, 1): 30, (1, 2): 13, (0, 2): -5}
    assert firm_parts(np.arange(3), *as_arrays(worths), PRICE).tolist() == [0, 0, 2]
