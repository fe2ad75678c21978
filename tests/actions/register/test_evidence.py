"""Mortar, thickness and axis count for and against a seam, prune the search, and never forbid a plain join."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recon
from recon.actions.assemble.steps import assemble
from recon.actions.correct.cells import fill_column, set_cells
from recon.core.register import Measures
from recon.match.contact import SEAM
from recon.solve.given.register import register_in_words, weigh_register
from tests.actions.assemble.conftest import pairs
from tests.builders import build_wall
from tests.workbench.conftest import assembled, find  # noqa: F401

SQUARE = build_wall(((1, 1),)).fragments[0]
OTHERS = [Measures(mortar, thickness) for mortar in "abc" for thickness in (10, 14, 20, 28, 40)]


def weighed(*measures, lots=None):
    fragments = [replace(SQUARE, to_cutout=np.eye(3), measures=one) for one in measures]
    return weigh_register(fragments, np.array(lots or [0] * len(fragments)))


def seam(degrees=0):
    """Of the first two fragments."""
    seams = np.zeros(1, SEAM)
    seams["b"], seams["turn"] = 1, np.exp(1j * np.radians(degrees))
    return seams


def test_each_cell_counts_for_or_against_and_an_empty_one_says_nothing():
    own = Measures("a", 20, 30)
    assert (weighed(own, Measures("a", 21, 10), *OTHERS).terms(seam(20)) > 0.5).all()
    assert (weighed(own, Measures("b", 45, 10), *OTHERS).terms(seam(-20)) < -3).all()
    assert not weighed(own, Measures(), *OTHERS).terms(seam()).any()
    assert weighed(Measures(), Measures(weight_g=5)) is None


def test_a_mortar_counts_by_its_rarity_among_those_compared():
    def worth(*mortars, lots=None):
        return weighed(*map(Measures, mortars), lots=lots).worth(seam())[0]

    assert worth(*"aabbbbbbbb") > worth(*"aaaaabbbbb") > worth(*"aaaaaaaaaa") == 0
    assert worth(*"aabbbbbbbb", lots=[0, 0] + 8 * [1]) == 0


@given(st.integers(0, 179), st.integers(0, 179), st.integers(-360, 360))
def test_an_axis_points_both_ways_and_is_the_same_from_either_fragment(one, other, turn):
    plaster = weighed(Measures(axis=one), Measures(axis=other))
    ends, turns = np.array([[0, 0, 1], [1, 1, 0]]), np.exp(1j * np.radians([turn, turn + 180, -turn]))
    assert plaster.cases(*ends, turns)[2].tolist() == 3 * [abs((other + turn - one + 90) % 180 - 90)]


def test_two_contradicting_cells_rule_a_position_out_and_one_does_not():
    def allows(other, degrees):
        seams, plaster = seam(degrees), weighed(Measures("a", 20, 0), other, *OTHERS)
        return plaster.allows(seams["a"], seams["b"], seams["turn"])[0], register_in_words(plaster, seams)[0]

    assert allows(Measures("a", 20, 0), 2) == (True, ("the register agrees in mortar, thickness and axis",))
    assert allows(Measures("b", 20, 0), 2) == (True, ("against the register, the mortars differ",))
    assert allows(Measures("a", 200, 0), 2)[0] and allows(Measures("a", 20, 0), 90)[0]
    assert not allows(Measures("b", 20, 0), 90)[0] and not allows(Measures("b", 200), 0)[0]


@pytest.fixture
def wall(assembled, tmp_path):  # noqa: F811
    """Eight fresh pieces, assembled once, which then get one mortar and their true axes."""
    project = shutil.copytree(assembled, tmp_path / "wall")
    layout = recon.load_layout(project)
    turns = {name: np.arctan2(*one.transform[1::-1, 0]) for name, one in layout.placements.items()}
    fill_column(project, "Asse", {name: str(round(-np.degrees(turn)) % 180) for name, turn in turns.items()})
    set_cells(project, list(turns), "Malta", "A")
    return project, layout


def test_one_mistyped_cell_keeps_its_joins_which_are_pointed_out(wall):
    project, before = wall
    set_cells(project, [odd := before.joins[0].a], "Malta", "Q")
    with pytest.warns(UserWarning, match=r"against the register.*\(the mortars differ\)"):
        layout = recon.assemble_project(project)
    assert pairs(layout) == pairs(before)
    said = {join.evidence[-1]: odd in (join.a, join.b) for join in layout.joins}
    assert said == {"against the register, the mortars differ": True, "the register agrees in axis": False}
    assert f'register({json.dumps(odd, ensure_ascii=False)},"Malta","Q").' in (
        project / "results/instance.lp"
    ).read_text("utf-8")


def test_pairs_that_two_cells_rule_out_are_never_tried(wall):
    project, before = wall
    set_cells(project, list(before.placements), "Dicke", "15")
    whole, apart = assemble(project), list(before.placements)[:4]
    set_cells(project, apart, "Malta", "B"), set_cells(project, apart, "Dicke", "40")
    (project / "matches.sqlite").unlink()
    parted = assemble(project)
    assert all((one.a in apart) == (one.b in apart) for one in parted.layout.suggestions) and parted.layout.joins
    assert parted.tally["proposed"] < 0.6 * whole.tally["proposed"]


def test_a_users_rule_may_use_any_column(wall, tmp_path):
    project, before = wall
    a, b = before.joins[0].a, before.joins[0].b
    fill_column(project, "depth", {a: "1.2", b: "30"})
    rules = ':- joined(A,B), register_number(A,"depth",X), register_number(B,"depth",Y), X > Y+10.\n'
    (tmp_path / "my.lp").write_text(rules + ':- joined(A,_), register(A,"malta","Z").\n')
    with pytest.warns(UserWarning, match='line 2: the register has no column "malta". Did you mean'):
        assert frozenset((a, b)) not in pairs(recon.assemble_project(project, rules=tmp_path / "my.lp"))
