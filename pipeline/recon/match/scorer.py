"""The seam scorer: a small network that turns a seam's evidence into log-odds."""

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.evidence import gather
from recon.match.rim import Bank
from recon.match.weights import dense, load_weights

_BATCH = 64  # small enough to stay in the processor's cache
_SECOND_LOOK = -6.0


def score_seams(bank: Bank, seams: Array) -> None:
    """Fill in `score` and `support`. A seam with any chance is read from both fragments, and the two averaged."""
    odds = _look(bank, seams)
    hopeful = np.flatnonzero((odds[:, 0] > _SECOND_LOOK) | (odds[:, 1] > _SECOND_LOOK / 2))
    odds[hopeful] = (odds[hopeful] + _look(bank, reversed_seams(seams[hopeful]))) / 2
    seams["score"], seams["support"] = odds.T


def _look(bank: Bank, seams: Array) -> Array:
    batches = [log_odds(*gather(*bank, seams[first : first + _BATCH])) for first in range(0, len(seams), _BATCH)]
    return np.concatenate(batches) if batches else np.empty((0, 2), np.float32)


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
