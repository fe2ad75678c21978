from dataclasses import replace
from functools import cache

import numpy as np

from recon.match.contact import SEAM
from recon.match.search import plan, search
from recon.running.workers import open_workers
from recon.solve.fit import fitter
from recon.solve.fit.arrangement import Arrangement, components
from recon.solve.fit.contacts import neighbours, sunken
from recon.solve.grow.grower import Grower
from tests.walls import true_seams, wall

COUNT = 30
NO_PINS = np.empty(0, SEAM)


@cache
def candidates(level):
    known, bank = wall(level, "figured", COUNT)
    everything = np.ones(COUNT, bool), np.ones(bank.shapes.start[-1], bool)
    with open_workers() as workers:
        return search(plan(known.rims, bank, *everything, True, 1), workers)[0]


def grower(level, threshold=1.4, spread=map):
    names = list(map(str, range(COUNT)))
    return Grower(wall(level, "figured", COUNT)[1], names, candidates(level), threshold, spread=spread)


def true_layout(level, joined):
    """The true poses, with those of the true seams that `joined` masks as sure joins."""
    known, bank = wall(level, "figured", COUNT)
    joins = true_seams(known, bank, shortest=8)
    joins = joins[joined(joins)]
    joins["score"] = joins["support"] = 10
    return Arrangement(components(COUNT, joins), known.turn.copy(), known.shift.copy(), joins, joins["score"] + 0.0)


def test_remembered_and_parallel_fits_equal_fresh_ones(monkeypatch):
    fitted, real = [], fitter.follow_leads
    monkeypatch.setattr(fitter, "follow_leads", lambda *given: fitted.append(len(given[-2])) or real(*given))
    whole = true_layout("eroded", lambda joins: np.arange(len(joins)) % 6 == 0)
    changed = whole.without(whole.joins["a"][:1], NO_PINS)
    expected = grower("eroded", threshold=99).offers(changed)
    from_nothing = sum(fitted)
    with open_workers(2) as workers:
        remembering = grower("eroded", threshold=99, spread=workers.map)
        remembering.offers(whole)
        remembering.fitter.forget_scores()
        fitted.clear()
        matches, loops = remembering.offers(changed)
    assert 0 < sum(fitted) < 0.7 * from_nothing and len(loops.first) > 0
    assert (loops.first.tolist(), loops.second.tolist()) == (expected[1].first.tolist(), expected[1].second.tolist())
    for ours, theirs in ((matches, expected[0]), (loops.joint, expected[1].joint)):
        for name in ("a", "b", "turn", "shift", "owner"):
            assert np.array_equal(getattr(ours, name), getattr(theirs, name))
        assert np.allclose(ours.odds, theirs.odds, atol=1e-4)  # BLAS rounds by a row's place in its batch


def test_a_false_fragment_does_not_keep_two_groups_apart():
    known, _ = wall("worn", "figured", COUNT)
    left = known.shift.imag < np.median(known.shift.imag)
    culprit, holder, victim = np.argsort(known.shift.imag)[[0, COUNT // 2 - 1, COUNT // 2 + 2]]
    halves = true_layout("worn", lambda joins: left[joins["a"]] == left[joins["b"]]).without([culprit], NO_PINS)
    halves.shift[culprit] = halves.shift[victim]
    false = halves.joins[:1].copy()
    false["a"], false["b"], false["a_length"], false["b_length"] = holder, culprit, 4, 4
    false["turn"], false["shift"] = halves.relative(false["a"], false["b"])
    joins = np.concatenate([halves.joins, false], dtype=SEAM)
    jammed = replace(halves, group=components(COUNT, joins), joins=joins, odds=np.full(len(joins), 10.0))
    assert len(set(grower("worn").grow(jammed).group)) > 1
    solved = grower("worn").solve(jammed)
    assert len(set(solved.group)) == 1 and known.errors(solved.joins).max() < 0.12


def test_fragments_sunk_into_their_neighbours_are_lifted_back():
    known, bank = wall("fresh", "figured", COUNT)
    errors = []
    for seam in range(20):
        pair = true_layout("fresh", lambda joins, seam=seam: np.arange(len(joins)) == seam)
        a, b, first, length = pair.joins[["a", "b", "a_from", "a_length"]].item()
        outwards = known.rims[a].contour.normals.take(range(4 * first, 4 * (first + length)), mode="wrap").mean()
        pair.shift[b] -= 0.05 * pair.turn[a] * outwards / abs(outwards)
        pair = replace(pair, joins=pair.joins[:0], odds=pair.odds[:0])  # too deep to have been seen as a seam
        if len(sunken(neighbours(bank.shapes, pair, pair.group))):
            settled = grower("fresh").settle(pair, pair.group)
            (turn,), (shift,) = settled.relative(np.array([a]), np.array([b]))
            errors.append(abs(shift - known.pose(a, b)[1]) + abs(turn - known.pose(a, b)[0]) / 2)
    assert len(errors) >= 5 and np.median(errors) < 0.01


def test_rings_of_fair_seams_are_joined_where_no_match_is_sure():
    doubting = grower("worn", threshold=99)
    loose = Arrangement.scattered(len(doubting.names))
    assert not len(doubting.grow(loose).joins)
    ringed = doubting.with_fair_rings(loose)
    assert len(ringed.joins) > 10 and wall("worn", "figured", COUNT)[0].errors(ringed.joins).max() < 0.12
    assert not len(doubting.solve(loose).joins)


def test_supposed_matches_are_kept_only_on_a_ring():
    doubting, loose = grower("eroded", threshold=99), Arrangement.scattered(COUNT)
    ringed = doubting.with_supposed_rings(loose)
    assert len(ringed.joins) > 50 and wall("eroded", "figured", COUNT)[0].errors(ringed.joins).max() < 0.12
    assert doubting.threshold == 99

    best = candidates("eroded")[:1]
    assert len(replace(grower("eroded", threshold=0), candidates=best).grow(loose).joins) == 1
    assert replace(doubting, candidates=best).with_supposed_rings(loose) is None
