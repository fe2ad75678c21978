"""The seam scorer: a small network that turns what a placed pair shows into log-odds."""

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.bank import NARROW_GAP, Bank, usual_gaps
from recon.match.score.cues import read_cues
from recon.match.score.features import FROM_OUTLINE_ERRORS, flat
from recon.match.score.profile import gather
from recon.match.weights import dense, load_weights

_BATCH = 64  # small enough to stay in the processor's cache
_SECOND_LOOK = -6.0
# Where gaps are narrow, a misfit comes from tracing, and now and then an outline is worse than it looks.
# That chance is added in, from a look with the misfit scaled down.
_FORGIVING, _RARITY, _LAST_CHANCE = 0.4, -4.0, -8.0


def score_seams(bank: Bank, seams: Array) -> None:
    """Fill in `score` and `support`. A seam with any chance is read from both fragments, and the two averaged."""
    odds = _look(bank, seams)
    hopeful = np.flatnonzero((odds[:, 0] > _SECOND_LOOK) | (odds[:, 1] > _SECOND_LOOK / 2))
    odds[hopeful] = (odds[hopeful] + _look(bank, reversed_seams(seams[hopeful]))) / 2
    narrow = usual_gaps(bank.shapes, seams) < NARROW_GAP
    doubtful = np.flatnonzero(narrow & (odds[:, 0] > _LAST_CHANCE) & (odds[:, 0] < -_RARITY))
    odds[doubtful] = np.logaddexp(odds[doubtful], _look(bank, seams[doubtful], _FORGIVING) + _RARITY)
    seams["score"], seams["support"] = odds.T


def read_features(bank: Bank, seams: Array) -> tuple[Array, Array, Array]:
    """PROFILE, SUMMARY and PAIR rows. Also fills the seams' own fields for the report."""
    profiles, summaries = gather(*bank, seams)
    return profiles, summaries, read_cues(bank, seams)


def _look(bank: Bank, seams: Array, misfit_counts: float = 1.0) -> Array:
    odds = np.empty((len(seams), 2), np.float32)
    for first in range(0, len(seams), _BATCH):
        profiles, summaries, pairs = read_features(bank, seams[first : first + _BATCH])
        if misfit_counts != 1:
            for name in FROM_OUTLINE_ERRORS:
                profiles[name] *= misfit_counts
            summaries["misfit"] *= misfit_counts
            pairs["unwedged_misfit"] += np.log(misfit_counts)
        odds[first : first + _BATCH] = _log_odds(profiles, np.hstack([flat(summaries), flat(pairs)]))
    return odds


def _log_odds(profiles: Array, whole: Array) -> Array:
    """(seams, 2). models/train_scorer.py has the same network in PyTorch."""
    weights = load_weights("scorer")

    def layer(name: str, inputs: Array) -> Array:
        outputs = dense(weights, name, inputs)
        return np.maximum(outputs, 0, out=outputs)

    def halved(state: Array) -> Array:
        return state.reshape(len(state), state.shape[1] // 2, -1)

    def with_next(state: Array) -> Array:
        return np.concatenate([state[:, :-1], state[:, 1:]], axis=2)

    context = layer("context", whole)
    state = np.maximum(dense(weights, "entry", flat(profiles)) + dense(weights, "hint", context)[:, None], 0)
    state = layer("first", halved(state * profiles["present"][..., None]))
    state = layer("third", with_next(layer("second", halved(state))))
    pooled = np.hstack([state.mean(axis=1), state.max(axis=1), context])
    return dense(weights, "exit", layer("last", layer("mix", pooled)))
