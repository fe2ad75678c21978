"""Each rule of asp/draft.lp, on three square fragments in a row. The outer two do not touch."""

from dataclasses import replace

import numpy as np
import pytest

from recon.geometry.poses import Pose
from recon.match.contour import trace
from recon.match.painting.motifs import EXIT
from recon.match.rim import pack
from recon.solve.clingo.choosing import choose
from recon.solve.fit.arrangement import Arrangement, no_ties
from recon.solve.score.walls import WallRules
from recon.solve.search.space import GroupSpace, WallPropagator
from tests.walls import wall

NAMES = ["a", "b", "c"]
GAIN = 40  # of each of the two matches


@pytest.fixture(scope="module")
def bank():
    ring, rims = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]), wall()[0].rims[:3]
    shapes = pack([replace(rim, contour=trace(ring)) for rim in rims], 0.0).shapes
    surfaces = wall()[1].surfaces
    return wall()[1]._replace(shapes=shapes, surfaces=surfaces._replace(traits=np.zeros(3, surfaces.traits.dtype)))


def outcome(bank, turn=0.0, rise=0.0, edges=(), more=""):
    """How many matches clingo chooses, what the rules cost there, and what they take off the whole row's score."""
    loose, seams = Arrangement.scattered(3), np.zeros(2, no_ties().dtype)
    seams["a"], seams["b"], seams["turn"], seams["shift"] = (
        [0, 1],
        [1, 2],
        [1, np.exp(1j * turn)],
        [1.02, 1.05 + 1j * rise],
    )
    rules, space = (
        WallRules.of(bank, np.ones(3, bool), edges),
        GroupSpace(bank.shapes, loose, loose.group, np.zeros(3, complex)),
    )
    facts = f"good_match(0,a,b,{GAIN}). good_match(1,b,c,{GAIN}). seam(0,a,b). seam(1,b,c). {more} "
    propagator = WallPropagator(space.offer(loose, seams), space, rules, {name: k for k, name in enumerate(NAMES)})
    choice, last = (
        choose(facts + " ".join(rules.facts(NAMES)), propagator),
        Pose(1, 1.02) @ Pose(*seams[["turn", "shift"]][1]),
    )
    row = Arrangement(np.zeros(3, int), np.array([1, 1, last.turn]), np.array([0, 1.02, last.shift]), seams)
    return len(choice.matches), choice.cost[0] + GAIN * len(choice.matches), round(10 * rules.costs(row).sum())


def ruled(bank, trust):
    traits = bank.surfaces.traits.copy()
    traits["ruled"], traits["axis"] = trust, 1
    return bank._replace(surfaces=bank.surfaces._replace(traits=traits))


def test_ruled_lines_share_one_pair_of_axes(bank):
    assert outcome(ruled(bank, [0.9, 0, 0.6]), turn=np.pi / 2) == (2, 0, 0)
    assert outcome(ruled(bank, [0.9, 0, 0.6]), turn=0.5) == (2, 12, 12)
    assert outcome(ruled(bank, [0, 0.9, 0.6]), turn=0.5) == (2, 0, 0)  # the seam scorer has judged these two


def test_the_rules_count_between_matches_that_are_forced_too(bank):
    forced = ":- not match(0). :- not match(1)."
    assert outcome(ruled(bank, [0.9, 0, 0.6]), turn=0.5, more=forced) == (2, 12, 12)


def banded(bank, *fragments):
    exits = np.zeros(len(fragments), EXIT)
    exits["weight"], exits["heading"] = 1, [1 if one == 0 else -1 for one in fragments]
    exits["place"] = exits["heading"] / 2
    exits["ink"], exits["contrast"] = 30, 30 * exits["heading"].real[:, None]
    start = np.searchsorted(fragments, np.arange(4))
    return bank._replace(shapes=bank.shapes._replace(exits=exits, exit_start=start))


def test_a_band_keeps_its_course_across_fragments_that_do_not_touch(bank):
    assert outcome(banded(bank, 0)) == (2, 6, 6)
    assert outcome(banded(bank, 0), rise=0.95) == (2, 0, 0)  # it passes by
    assert outcome(banded(bank, 0, 2)) == (2, 0, 0)  # it runs on


def top_edge(bank, fragment):
    samples = np.arange(*bank.shapes.start[fragment : fragment + 2])
    return 1, samples[bank.shapes.normals[4 * samples].imag < -0.99]


def test_nothing_lies_beyond_an_original_edge(bank):
    assert outcome(bank, rise=0.7, edges=[top_edge(bank, 0)]) == (2, 0, 0)
    assert outcome(bank, rise=-0.7, edges=[top_edge(bank, 0)]) == (1, 0, 1000)


def test_an_original_edge_runs_straight(bank):
    edges = [top_edge(bank, 0), top_edge(bank, 2)]
    assert outcome(bank, edges=edges) == (2, 0, 0)
    assert outcome(bank, rise=0.7, edges=edges)[0] == 1
    assert ("kinked", 0, 2) in WallRules.of(bank, np.ones(3, bool), edges).faults(0, 2, Pose(1, 2.2 + 0.7j))


def test_seams_that_meet_leave_no_sliver(bank):
    assert outcome(bank, more="sliver(0,1,15).")[:2] == (2, 15)
    assert outcome(bank, more=f"sliver(0,1,{GAIN + 1}).")[:2] == (1, 0)
