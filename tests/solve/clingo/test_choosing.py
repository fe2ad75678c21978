from itertools import combinations
from pathlib import Path

import clingo
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.poses import Pose
from recon.match.contact import SEAM
from recon.solve.clingo.choosing import Choice, UnsatisfiableError, choose
from recon.solve.clingo.facts import quoted
from recon.solve.clingo.programs import parse_program
from recon.solve.clingo.propagator import GeometryPropagator, Link
from recon.solve.fit.arrangement import bridges, components
from tests.checking import faults


class Beads:
    """Bodies on a line, no two in one place."""

    radii = np.ones(5)

    def closes(self, link, implied):
        return abs(link.pose.shift - implied.shift) < 0.1

    def clash(self, a, b, pose):
        return abs(pose.shift) < 0.5


def beads(rows):
    return GeometryPropagator([Link(a, b, Pose(1 + 0j, complex(offset))) for a, b, offset, _ in rows], Beads())


def solve(rows, more="", decisions=()):
    facts = " ".join(f"good_match({m},{a},{b},{weight})." for m, (a, b, _, weight) in enumerate(rows))
    return choose(facts + more, beads(rows), decisions=decisions)


def possible(rows):
    place = {body: (body, 0) for body in range(5)}
    for a, b, offset, _ in rows:
        (root, here), (other, there) = place[a], place[b]
        if root == other and there - here != offset:
            return False
        place = {body: (root, x + here + offset - there) if r == other else (r, x) for body, (r, x) in place.items()}
    return len(set(place.values())) == 5


matches = st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from([-2, -1, 1, 2]), st.integers(-5, 30))


@given(st.lists(matches.filter(lambda row: row[0] != row[1]), min_size=1, max_size=8))
def test_the_choice_is_the_heaviest_set_that_can_hold(rows):
    chosen = [rows[number] for number in solve(rows).matches]
    subsets = (subset for size in range(len(rows) + 1) for subset in combinations(rows, size))
    assert possible(chosen)
    assert sum(row[3] for row in chosen) == max(sum(row[3] for row in subset) for subset in subsets if possible(subset))


def test_a_loop_of_weak_seams_outweighs_one_strong_rival():
    rows, rivals = [(0, 1, 1, -5), (0, 2, 2, -5), (0, 3, -1, 20), (1, 2, 1, -40)], "uses(0,7). uses(2,7)."
    assert solve(rows, rivals).matches == [2]
    choice = solve(rows, rivals + "merge_price(90). loop(0,3). on_loop(0,(0;1)).")
    assert (choice.matches, choice.closed, choice.cost, choice.proved) == ([0, 1, 3], [3], [-40], True)


def test_only_the_decisions_that_conflict_are_named():
    rows = [(0, 1, 1, 1), (3, 4, 1, 1), (1, 2, 1, 1), (0, 2, -1, 1), (2, 3, 5, 1)]
    demands = " ".join(f"decision({m + 10}). demands({m + 10},{m})." for m in range(5))
    with pytest.raises(UnsatisfiableError) as caught:
        solve(rows, demands, range(10, 15))
    assert caught.value.decisions == [10, 12, 13]


@given(st.text() | st.just('a"). #script (python) boom #end. p("\\'))
def test_any_text_stays_one_string_in_a_fact(text):
    control = clingo.Control()
    control.add(parse_program(f"name({quoted(text)}).", Path("facts.lp")).text)
    control.ground([("base", [])])
    (atom,) = control.symbolic_atoms
    assert atom.symbol.arguments[0].string == "".join(letter if letter.isprintable() else " " for letter in text)


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)).filter(lambda pair: pair[0] != pair[1]), max_size=12))
def test_a_bridge_is_a_seam_whose_loss_splits_its_group(pairs):
    seams = np.zeros(len(pairs), SEAM)
    seams["a"], seams["b"] = np.array(pairs, int).reshape(-1, 2).T
    splits = [len(set(components(8, np.delete(seams, k)))) > len(set(components(8, seams))) for k in range(len(pairs))]
    assert bridges(8, seams).tolist() == splits


def test_the_checker_finds_what_is_wrong_with_an_answer():
    facts = "good_match(0..1,a,b,5). uses(0..1,7). conflict(0,1). loop(0,1). on_loop(0,3). demands(4,3). forbids(4,1)."
    kinds = {fault[6:].split("(")[0] for fault in faults(facts, Choice([0, 1, 2], [1], []), [4])}
    assert kinds == {"not_offered", "rim_used_twice", "overlap", "open_loop", "missing", "forbidden"}


def test_the_checker_measures_the_geometry_itself():
    rows, facts = [(0, 1, 1, 1), (0, 2, 1, 1), (1, 3, 1, 1), (0, 3, 5, 1)], "good_match(0..3,a,b,1)."
    assert faults(facts, Choice([0, 2], [], []), (), beads(rows)) == []
    assert faults(facts, Choice([0, 1], [], []), (), beads(rows)) == ["fault(clash(1,2))"]
    assert faults(facts, Choice([0, 2, 3], [], []), (), beads(rows)) == ["fault(does_not_close(2))"]
