"""Fitting the score to one user's material, from the suggestions that they have answered."""

import numpy as np

from recon.arrays import Array
from recon.solve.fit.arrangement import bridges, is_place, same_positions
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.score.evidence import Weights

_SLOPE_DOUBT, _OFFSET_DOUBT = 0.25, 1.0  # how far from 1 and 0 each may be expected to lie
_STEPS = np.array([0.05, 0.2])  # coarse, so that one more answer seldom makes the whole layout worth solving again
_SLOPES, _OFFSETS = (0.4, 1.2), (-4.0, 1.0)  # bolder than that, a few lucky answers would make false joins


def answered(constraints: NumberedConstraints, candidates: Array, nodes: int) -> tuple[Array, Array]:
    """The indices of the candidates that the user has judged on their own, and whether each was right.

    A locked group, a join on a loop and a position that was no candidate say nothing of how far a seam can be trusted.
    """
    pins, numbers = constraints.pins, np.array(constraints.pin_decisions, int)
    alone = (np.bincount(numbers, minlength=1)[numbers] == 1) & bridges(nodes, pins) & ~is_place(pins)
    rows = []
    for said in (pins[alone], constraints.bans):
        own, theirs = same_positions(said, candidates)
        rows.append(theirs[np.unique(own, return_index=True)[1]])
    return np.concatenate(rows), np.repeat([True, False], list(map(len, rows)))


def recalibrated(weights: Weights, log_odds: Array, right: Array) -> Weights:
    """With every match's log-odds scaled and shifted, as suits these answers."""

    def surprise(line: Array) -> float:
        said = line[0] * np.clip(log_odds, -8, 8) + line[1]
        prior = (((line - [1, 0]) / [_SLOPE_DOUBT, _OFFSET_DOUBT]) ** 2).sum() / 2
        return float(np.logaddexp(0, np.where(right, -said, said)).sum() + prior)

    from scipy.optimize import minimize

    slope, offset = np.round(minimize(surprise, [1, 0], bounds=[_SLOPES, _OFFSETS]).x / _STEPS) * _STEPS
    return weights.shifted(merge=-offset, scale=slope)
