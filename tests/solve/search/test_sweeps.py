import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from recon.running.deadline import Deadline
from recon.running.workers import open_workers
from recon.solve.fit import fitter
from recon.solve.fit.arrangement import components, is_among, no_ties
from recon.solve.fit.contacts import neighbours, sunken
from recon.solve.search.neighbourhood import carry_out, solve
from recon.solve.search.settling import settle
from tests.solve.search.walls import COUNT, EVERYONE, LOOSE, candidates, is_whole, known, lifted, searching, true_layout
from tests.walls import true_seams, wall


def everything(joins):
    return joins["a"] >= 0


def problems_of(search, layout):
    posed = []
    search.workers = lambda work, tasks: [posed.append(task) or work(task) for task in tasks]
    search.improve(layout, EVERYONE)
    return posed


def test_no_sweep_lowers_the_score_and_any_number_of_workers_ends_alike():
    alone, sweeps = searching("eroded"), []
    alone.on_sweep = sweeps.append
    layout = alone.improve(LOOSE, EVERYONE)
    assert is_whole("eroded", layout) and len(sweeps) > 1
    for sweep in sweeps:
        before, after = (alone.score(one, sweep.survey.prices).sum() for one in (sweep.before, sweep.after))
        assert after - before == pytest.approx(sweep.rise, abs=1e-6) and sweep.rise >= 0
    with open_workers(3) as workers:
        shared = searching("eroded")
        shared.workers = shared.offers.fitter.spread = workers.map
        assert np.array_equal(shared.improve(LOOSE, EVERYONE).shift, layout.shift)


def test_clingo_is_offered_rivals_and_weak_matches_and_its_cost_is_the_score():
    search = searching("eroded", sweeps=1)
    (problem,) = problems_of(search, LOOSE)
    choice, prices = solve(problem), search.offers.survey(LOOSE).prices
    assert "conflict(" in problem.facts and (problem.margins < -2).any() and choice.closed
    assert 0 < len(choice.matches) < len(problem.links)
    score = prices.score(carry_out(LOOSE, [(problem, choice.matches)]), search.threshold).sum()
    # Rings of four or more that no layout has had yet are not among the facts, and earn their price back later.
    unlisted = len(choice.matches) - len(choice.closed) - carry_out(LOOSE, [(problem, choice.matches)]).merges
    assert -choice.cost[0] / 10 + unlisted * problem.price == pytest.approx(score, rel=0.01)


def test_a_neighbourhood_carries_only_its_own_outlines_to_a_worker():
    problem = problems_of(searching("worn", sweeps=1, bodies=6), LOOSE)[0]
    sent = pickle.dumps(problem)
    assert len(sent) < len(pickle.dumps(problem.space._shapes)) / 2
    assert solve(pickle.loads(sent)) == solve(problem)


def test_a_ring_of_weak_seams_pays_where_no_seam_would_alone():
    seams = searching("eroded").offers.fitter.reader.read(true_seams(*wall("eroded", "figured", COUNT)))
    seams["score"], seams["support"] = -2, 3
    search = searching("eroded", seams=seams, corner_poses=0)
    survey = search.offers.survey(LOOSE)
    assert survey.prices.log_odds(survey.matches).max() < search.threshold
    layout = search.improve(LOOSE, EVERYONE)
    assert len(layout.joins) > 40 and known("eroded").errors(layout.as_placed(layout.joins)).max() < 0.12
    assert not len(searching("eroded", seams=seams[:1], corner_poses=0).improve(LOOSE, EVERYONE).ties)


def test_a_search_that_is_stopped_gives_its_best_so_far():
    search, sweeps = searching("eroded"), []
    search.on_sweep = lambda sweep: (sweeps.append(sweep), setattr(search, "deadline", Deadline(0)))
    assert search.improve(LOOSE, EVERYONE) is sweeps[0].after and len(sweeps) == 1 and sweeps[0].rise > 0


def test_only_what_is_awake_is_worked_on():
    search = searching("worn")
    whole = true_layout(search, "worn", everything)
    west, east = np.argsort(known("worn").shift.real)[[0, -1]]
    layout = search.improve(lifted(whole, [west, east]), np.arange(COUNT) == west)
    assert layout.merges == COUNT - 2 and not np.isin(east, [layout.ties["a"], layout.ties["b"]])
    assert search.calls and not any(
        re.search(rf"seam\(\d+,({east},\d+|\d+,{east})\)", call) for call in search.calls[:1]
    )


def test_a_corner_of_a_group_finds_a_fragment_that_no_pair_proposed():
    search = searching("eroded")
    whole = true_layout(search, "eroded", everything)
    middle = int(abs(known("eroded").shift - known("eroded").shift.mean()).argmin())
    blind = searching("eroded", seams=no_ties())
    assert is_whole("eroded", blind.improve(lifted(whole, [middle]), EVERYONE))
    assert np.isin(middle, [blind.offers.candidates["a"], blind.offers.candidates["b"]])


def halves(level):
    left = known(level).shift.real < np.median(known(level).shift.real)
    return left, lambda joins: left[joins["a"]] == left[joins["b"]]


def test_two_halves_that_a_wrinkle_has_bent_give_and_meet():
    search, (left, apart) = searching("fresh"), halves("fresh")
    layout = true_layout(search, "fresh", apart)
    along = np.where(left, layout.shift.imag - layout.shift.imag.mean(), 0)
    bent = replace(layout, turn=layout.turn * np.exp(-0.12j * along), shift=layout.shift + 0.06 * along**2)
    seams = candidates("fresh")
    across = seams[~apart(seams) & (known("fresh").errors(seams) < 0.1) & (seams["score"] > 2)]
    rigid = search.offers.fitter.read(search.offers.fitter.fit(bent, across))
    assert bent.merges == COUNT - 2 and rigid.summed(is_among(rigid.ties, across)).max(initial=0) < len(across) - 1
    matches = search.offers.matches(bent)
    assert matches.summed(is_among(matches.ties, across)).max() == len(across)
    assert is_whole("fresh", search.improve(bent, EVERYONE))


def test_a_false_fragment_does_not_keep_two_groups_apart():
    search, order = searching("worn"), np.argsort(known("worn").shift.real)
    culprit, holder, victim = order[[0, COUNT // 2 - 1, COUNT // 2 + 2]]
    parted = lifted(true_layout(search, "worn", halves("worn")[1]), [culprit])
    parted.shift[culprit] = parted.shift[victim]
    false = parted.ties[:1].copy()
    false["a"], false["b"] = sorted((holder, culprit))
    false["a_length"], false["b_length"], false["score"], false["support"] = 14, 14, 10, 10
    ties = np.append(parted.ties, parted.as_placed(false))
    assert is_whole("worn", search.improve(replace(parted, group=components(COUNT, ties), ties=ties), EVERYONE))


def test_remembered_fits_equal_fresh_ones(monkeypatch):
    fitted, real = [], fitter.follow_leads
    monkeypatch.setattr(fitter, "follow_leads", lambda *given: fitted.append(len(given[-2])) or real(*given))
    remembering = searching("eroded")
    whole = true_layout(remembering, "eroded", lambda joins: np.arange(len(joins)) % 6 == 0)
    changed = lifted(whole, whole.ties["a"][:1])
    expected, from_nothing = searching("eroded").offers.matches(changed), sum(fitted)
    remembering.offers.matches(whole)
    fitted.clear()
    matches = remembering.offers.matches(changed)
    assert 0 < sum(fitted) < 0.7 * from_nothing and (np.bincount(matches.owner) > 1).any()
    for name in ("a", "b", "turn", "shift"):
        assert np.array_equal(matches.lead[name], expected.lead[name])
    assert np.array_equal(matches.owner, expected.owner)


def test_fragments_sunk_into_their_neighbours_are_lifted_back():
    (truth, bank), search, errors = wall("fresh", "figured", COUNT), searching("fresh"), []
    for seam in range(20):
        pair = true_layout(search, "fresh", lambda joins, seam=seam: np.arange(len(joins)) == seam)
        a, b, first, length = pair.ties[["a", "b", "a_from", "a_length"]].item()
        outwards = truth.rims[a].contour.normals.take(range(4 * first, 4 * (first + length)), mode="wrap").mean()
        pair.shift[b] -= 0.05 * pair.turn[a] * outwards / abs(outwards)
        pair = replace(pair, ties=no_ties())  # too deep to have been seen as a seam
        if len(sunken(neighbours(bank.shapes, pair, pair.group))):
            (turn,), (shift,) = settle(search.offers, pair, EVERYONE).relative(np.array([a]), np.array([b]))
            errors.append(abs(shift - truth.pose(a, b)[1]) + abs(turn - truth.pose(a, b)[0]) / 2)
    assert len(errors) >= 5 and np.median(errors) < 0.01
