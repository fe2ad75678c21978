"""Fitting what a seam is worth and what a merge costs, on the matches that the search meets in simulated scenes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from models.scenes import Scene
from models.truth import RIGHT, WRONG, Known
from recon.arrays import Array
from recon.match.rim import pack
from recon.solve.fit.arrangement import Arrangement, contact_length, no_ties
from recon.solve.fit.contacts import neighbours
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights, seam_terms
from recon.solve.search.offers import Offers, Survey
from recon.solve.search.settling import settle
from recon.solve.search.sweeps import Search

# To start from: a seam's two scores count alike, and a merge is dearer the more rim there is.
UNTRAINED = Weights(np.r_[5, 0.5, 0.5, np.zeros(7), -1], np.r_[7, 0, 1, np.zeros(5)], 1.0)
_THRESHOLD = 1.4  # log-odds
_JOINED_SHARES, _SHORTEST_JOIN = (0.25, 0.4, 0.55), 10  # of the true joins; samples
_LEAST_STRAIN = -1.0  # the scenes have few strained seams, but the search must never gain by bending a group
_SHRINKAGE = 0.5  # towards UNTRAINED


def record(weights: Weights, scene: Scene) -> Array:
    """A row for each match met: the terms of its seams, of its merge and of its rivals, and whether it was right."""
    count = len(scene.known.rims)
    lots, brief = (
        Lots.named(["lot" * scene.is_lot] * count),
        Parameters(leaning_with_loops=(0, 0), leaning_in_lots=(0, 0), patience=1, supposed=(-1.0,)),
    )
    search = Search.unconstrained(
        pack(scene.known.rims, scene.gaps), scene.candidates, _THRESHOLD, lots, weights, brief
    )
    surveys: list[Survey] = []
    search.on_sweep = lambda sweep: surveys.append(sweep.survey)
    search.improve(Arrangement.scattered(count), np.ones(count, bool))
    surveys += map(search.offers.survey, _partly_joined(search.offers, scene.known))
    table = np.vstack([_rows(survey, scene.known) for survey in surveys])
    # A match that sits through many sweeps counts once.
    return table[np.sort(np.unique(table[:, 1:3], axis=0, return_index=True)[1])]


def _partly_joined(offers: Offers, known: Known) -> Iterator[Arrangement]:
    """The search leaves few true matches of several seams, so these layouts have some true joins drawn by chance."""
    _, first, wall = np.unique(known.wall, return_index=True, return_inverse=True)
    truth, rng = Arrangement(first[wall], known.turn, known.shift, no_ties()), np.random.default_rng(len(wall))
    near = neighbours(offers.bank.shapes, truth, truth.group)
    truth = replace(truth, ties=offers.fitter.reader.read(near[contact_length(near) >= _SHORTEST_JOIN]))
    for share in _JOINED_SHARES:
        layout = truth.keeping(rng.random(len(truth.ties)) < share * expit(truth.ties["support"] / 2), no_ties())
        yield settle(offers, layout, layout.group >= 0)


def _rows(survey: Survey, known: Known) -> Array:
    matches, prices = survey.matches, survey.prices
    assert prices.rivals
    terms, errors = seam_terms(prices.shapes, matches.ties), known.errors(matches.ties)
    claimed = np.minimum(prices.rivals.pressure(matches.ties).sum(axis=1), np.maximum(terms @ prices.weights.seam, 0))
    strongest = np.lexsort((-matches.ties["score"], matches.owner))[np.searchsorted(matches.owner, range(len(matches)))]
    right = errors[strongest] < RIGHT
    usable = (errors[strongest] > WRONG) | (right & (matches.summed(errors > 0.5) == 0))
    summed = [matches.summed(column) for column in terms.T]
    return np.column_stack([*summed, -prices.terms[0, matches.lead["a"]], -matches.summed(claimed), right])[usable]


def fit_weights(records: list[Array]) -> Weights:
    table, start = np.vstack(records), np.r_[UNTRAINED.seam, UNTRAINED.merge, UNTRAINED.rivalry]
    terms, right = table[:, :-1], table[:, -1]

    def loss(weights: Array) -> tuple[float, Array]:
        log_odds, away = terms @ weights, weights - start
        surprise = np.logaddexp(0, np.where(right, -log_odds, log_odds)).sum()
        gradient = (expit(log_odds) - right) @ terms + _SHRINKAGE * away
        return (surprise + _SHRINKAGE * away @ away / 2) / right.sum(), gradient / right.sum()

    bounds = [(None, _LEAST_STRAIN if term == len(UNTRAINED.seam) - 1 else None) for term in range(len(start))]
    fitted = minimize(loss, start, jac=True, method="SLSQP", bounds=bounds, options={"maxiter": 500, "ftol": 1e-10}).x
    seam, merge, (rivalry,) = np.split(fitted, [len(UNTRAINED.seam), -1])
    return Weights(seam, merge, float(rivalry))
