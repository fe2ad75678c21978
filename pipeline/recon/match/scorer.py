"""The seam scorer: a small network that turns a seam's evidence into log-odds."""

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.evidence import gather
from recon.match.gauge import NARROW_GAP
from recon.match.painting.pair_scorer import corrected, read_pairs
from recon.match.rim import WIDE_GAP, Bank
from recon.match.weights import dense, load_weights

_MISFIT_CHANNELS, _MISFIT_SUMMARY = slice(2, 6), 16  # as evidence.py lays them out
_BATCH = 64  # small enough to stay in the processor's cache
_SECOND_LOOK = -6.0
# Where gaps are narrow, a misfit comes from tracing, and now and then an outline is worse than it looks.
# That chance is added in, from a look with the misfit scaled down.
_FORGIVING, _RARITY, _LAST_CHANCE = 0.4, -4.0, -8.0


def score_seams(bank: Bank, seams: Array) -> None:
    """Fill in `score` and `support`. Where gaps are wide, the painting of the whole pair has a say."""
    odds = seam_odds(bank, seams)
    pairs = read_pairs(bank, seams)
    seams["score"], seams["support"] = (corrected(pairs, odds) if bank.gap >= WIDE_GAP else odds).T


def seam_odds(bank: Bank, seams: Array) -> Array:
    """A seam with any chance is read from both fragments, and the two averaged."""
    odds = _look(bank, seams)
    hopeful = np.flatnonzero((odds[:, 0] > _SECOND_LOOK) | (odds[:, 1] > _SECOND_LOOK / 2))
    odds[hopeful] = (odds[hopeful] + _look(bank, reversed_seams(seams[hopeful]))) / 2
    if bank.gap < NARROW_GAP:
        doubtful = np.flatnonzero((odds[:, 0] > _LAST_CHANCE) & (odds[:, 0] < -_RARITY))
        odds[doubtful] = np.logaddexp(odds[doubtful], _look(bank, seams[doubtful], _FORGIVING) + _RARITY)
    return odds


def _look(bank: Bank, seams: Array, misfit_counts: float = 1.0) -> Array:
    odds = np.empty((len(seams), 2), np.float32)
    for first in range(0, len(seams), _BATCH):
        profiles, summaries = gather(*bank, seams[first : first + _BATCH])
        profiles[..., _MISFIT_CHANNELS] *= misfit_counts
        summaries[:, _MISFIT_SUMMARY] *= misfit_counts
        odds[first : first + _BATCH] = log_odds(profiles, summaries)
    return odds


def log_odds(profiles: Array, summaries: Array) -> Array:
    """(seams, 2). models/train_scorer.py has the same network in PyTorch."""
    weights = load_weights("scorer")

    def layer(name: str, inputs: Array) -> Array:
        outputs = dense(weights, name, inputs)
        return np.maximum(outputs, 0, out=outputs)

    def halved(state: Array) -> Array:
        return state.reshape(len(state), state.shape[1] // 2, -1)

    def with_next(state: Array) -> Array:
        return np.concatenate([state[:, :-1], state[:, 1:]], axis=2)

    context = layer("context", summaries)
    state = np.maximum(dense(weights, "entry", profiles) + dense(weights, "hint", context)[:, None], 0)
    state = layer("first", halved(state * profiles[..., :1]))
    state = layer("third", with_next(layer("second", halved(state))))
    pooled = np.hstack([state.mean(axis=1), state.max(axis=1), context])
    return dense(weights, "exit", layer("last", layer("mix", pooled)))
