"""The pair scorer: a small network that corrects a seam's log-odds by what the whole pair shows."""

import numpy as np

from recon.arrays import Array
from recon.match.painting.pair_evidence import PAIR, gather_pairs
from recon.match.rim import Bank
from recon.match.weights import run_correction

_TRUST = 0.4  # on a wall with the same lines all over, the whole correction makes false joins


def read_pairs(bank: Bank, seams: Array) -> Array:
    """PAIR rows, for seams that the seam scorer has read."""
    pairs = np.zeros(len(seams), PAIR)
    gather_pairs(*bank, seams, pairs)
    return pairs


def as_input(pairs: Array, odds: Array) -> Array:
    """`odds` are the seam scorer's two."""
    return np.hstack([np.arcsinh(odds / 4 + 1), pairs.view(np.float32).reshape(len(pairs), PAIR.itemsize // 4)])


def corrected(pairs: Array, odds: Array) -> Array:
    """models/train_pairs.py has the same network in PyTorch."""
    return odds + _TRUST * run_correction("pairs", as_input(pairs, odds))
