from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from recon.match.stretches import occupied
from recon.solve.fit.arrangement import pair_keys, same_positions
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.ranking import rank
from recon.solve.score.evidence import Weights
from recon.solve.score.recalibration import answered, recalibrated
from tests.solve.search.walls import COUNT, LOOSE, candidates, searching, true_layout


def ranking_of(search, layout):
    return rank(search.offers, layout, search.offers.survey(layout))


@pytest.mark.parametrize("every", [1, 5, 1000])
def test_positions_are_listed_once_and_those_that_exclude_each_other_add_up_to_one_at_most(every):
    search = searching("eroded")
    ranking = ranking_of(search, true_layout(search, "eroded", lambda joins: np.arange(len(joins)) % every == 0))
    one, other = same_positions(ranking.ties, ranking.ties)
    assert (one == other).all()
    chances, (owners, samples) = expit(ranking.odds), occupied(search.offers.bank.shapes.start, ranking.ties)
    rivals = ~ranking.joined[owners // 2]
    taken = np.zeros(samples.max() + 1)
    np.maximum.at(taken, samples[~rivals], chances[owners // 2][~rivals])
    assert (taken + np.bincount(samples, rivals * chances[owners // 2])).max() < 1 + 1e-6
    assert np.bincount(np.unique(pair_keys(ranking.ties), return_inverse=True)[1], chances).max() < 1 + 1e-6


def test_a_probability_does_not_depend_on_the_threshold():
    lenient, strict = (ranking_of(searching("eroded", threshold), LOOSE) for threshold in (0, 9))
    assert np.array_equal(lenient.odds, strict.odds) and (expit(strict.odds) > 0.9).sum() > 5


def test_two_equal_rivals_share_their_odds():
    best = candidates("eroded")[:1]
    rival = best.copy()
    rival["b"] = COUNT - 1 - (best["b"] == COUNT - 1)
    alone, both = (ranking_of(searching("eroded", seams=seams), LOOSE) for seams in (best, np.append(best, rival)))
    assert expit(alone.odds[0]) > 0.95 and expit(both.odds).max() <= 0.5 + 1e-6


def test_answers_recalibrate_towards_what_came_true():
    rng, weights = np.random.default_rng(0), Weights.shipped()
    promised = rng.uniform(-2, 4, 200)
    honest = recalibrated(weights, promised, rng.random(200) < expit(promised))
    assert abs(honest.merge[0] / honest.seam[0] - weights.merge[0] / weights.seam[0]) < 0.05

    humbled = recalibrated(weights, promised, rng.random(200) < expit(promised / 2 - 1))
    before, after = searching("eroded"), searching("eroded")
    after.offers.weights = humbled
    assert expit(ranking_of(after, LOOSE).odds[:60]).sum() < 0.85 * expit(ranking_of(before, LOOSE).odds[:60]).sum()


def test_only_answers_about_one_candidate_count():
    seams = candidates("eroded")
    seams = seams[np.sort(np.unique(pair_keys(seams), return_index=True)[1])]
    found_by_hand = seams[40:41].copy()
    found_by_hand["shift"] += 3
    said = NumberedConstraints(seams[:1], [1], seams[50:52], [2, 3])
    assert [one.tolist() for one in answered(said, seams, COUNT)] == [[0, 50, 51], [True, False, False]]
    assert not len(answered(NumberedConstraints(found_by_hand, [1]), seams, COUNT)[0])
    assert len(answered(replace(said, pins=seams[:2], pin_decisions=[1, 1]), seams, COUNT)[0]) == 2  # a lock
