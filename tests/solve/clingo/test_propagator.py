"""The propagator against brute force, on unit discs that link up on a grid."""

from itertools import chain, combinations

import clingo
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.geometry.poses import Pose
from recon.running.resources import bundled
from recon.solve.clingo.propagator import Forest, GeometryPropagator, Link

BODIES = 5
QUARTERS = [1 + 0j, 1j, -1 + 0j, -1j]


class Discs:
    radii = np.full(BODIES, 0.4)

    def closes(self, link, implied):
        return link.pose == implied

    def clash(self, a, b, pose):
        return abs(pose.shift) < 0.8


@st.composite
def link_lists(draw):
    """Some links agree with one hidden layout, so that loops close; the others are arbitrary."""
    turns, body = st.sampled_from(QUARTERS), st.integers(0, BODIES - 1)
    hidden = [Pose(draw(turns), complex(*divmod(index, 2))) for index in range(BODIES)]
    links = []
    for a, step in draw(st.lists(st.tuples(body, st.integers(1, BODIES - 1)), min_size=4, max_size=8)):
        b = (a + step) % BODIES
        honest = draw(st.booleans())
        links.append(Link(a, b, hidden[a].inverse() @ hidden[b] if honest else Pose(draw(turns), draw(turns))))
    return links


def can_hold(links):
    for root in range(BODIES):
        placed = {root: np.eye(3)}
        for a, b, pose in links * BODIES:
            if a in placed:
                placed.setdefault(b, placed[a] @ pose.matrix())
            elif b in placed:
                placed[a] = placed[b] @ np.linalg.inv(pose.matrix())
        if any(a in placed and abs(placed[a] @ pose.matrix() - placed[b]).max() > 1e-9 for a, b, pose in links):
            return False
        if len({tuple(matrix[:2, 2].round()) for matrix in placed.values()}) < len(placed):
            return False
    return True


def prepared(links, rules=""):
    control = clingo.Control(["0"])
    control.load(str(bundled("asp/joins.lp")))
    control.add(rules + "".join(f"good_match({m},{a},{b},1)." for m, (a, b, _) in enumerate(links)))
    control.ground([("base", [])])
    control.register_propagator(GeometryPropagator(links, Discs()))
    return control


def answers(control, assumed=()):
    assumptions = [(clingo.parse_term(f"match({index})"), True) for index in assumed]
    with control.solve(assumptions, yield_=True) as models:
        return {frozenset(atom.arguments[0].number for atom in model.symbols(shown=True)) for model in models}


def possible(links):
    subsets = chain.from_iterable(combinations(range(len(links)), size) for size in range(len(links) + 1))
    return {frozenset(subset) for subset in subsets if can_hold([links[index] for index in subset])}


@settings(max_examples=20)
@given(link_lists(), st.sets(st.integers(0, 3), max_size=3))
def test_answer_sets_are_exactly_the_sets_that_can_hold(links, forced):
    expected = possible(links)
    with_forced = {subset for subset in expected if forced <= subset}
    control = prepared(links)
    assert answers(control, forced) == with_forced
    assert answers(control) == expected
    assert answers(prepared(links, "".join(f":- not match({index})." for index in forced))) == with_forced
    tied = prepared(links, "match(0) :- match(1). match(1) :- match(0).")
    assert answers(tied) == {subset for subset in expected if (0 in subset) == (1 in subset)}


@given(link_lists())
def test_a_fault_names_links_that_really_conflict_and_popping_restores_poses(links):
    forest, history = Forest(links, Discs()), []
    for index in range(len(links)):
        before = [(forest.root(body), forest.pose(body)) for body in range(BODIES)]
        if fault := forest.add(index):
            assert set(fault) <= {index, *forest.links()}
            assert not can_hold([links[culprit] for culprit in fault])
        else:
            history.append(before)
            assert can_hold([links[held] for held in forest.links()])
    for before in reversed(history):
        forest.pop()
        assert [(forest.root(body), forest.pose(body)) for body in range(BODIES)] == before
    assert forest.last() is None


def test_a_clash_is_blamed_on_the_links_that_placed_the_bodies():
    class Lenient(Discs):
        def closes(self, link, implied):
            return True

    # The third link closes roughly and places nothing, so body 2 lies where the first two put it.
    links = [Link(0, 1, Pose(1, 1)), Link(1, 2, Pose(1, 1)), Link(0, 2, Pose(1, 3)), Link(0, 3, Pose(1, 2))]
    forest = Forest(links, Lenient())
    assert [forest.add(index) for index in range(3)] == [None] * 3
    assert sorted(forest.add(3)) == [0, 1, 3]
