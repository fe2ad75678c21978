"""Fingerprints by which a round knows the work of the round before. Most groups outlast a round unchanged."""

import numpy as np

from recon.arrays import Array
from recon.solve.fit.arrangement import Arrangement

_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def lead_prints(layout: Arrangement, leads: Array) -> Array:
    """A number for each lead, which changes when it or either of its groups does."""
    groups = np.zeros(len(layout.group), np.uint64)
    np.add.at(groups, layout.group, _mixed(np.arange(len(groups)), layout.turn, layout.shift))
    own = _mixed(leads["a"], leads["b"], leads["turn"], leads["shift"], leads["score"])
    return _mixed(own, groups[layout.group[leads["a"]]], groups[layout.group[leads["b"]]])


def _mixed(*columns: Array) -> Array:
    state = np.ones(len(columns[0]), np.uint64)
    for column in columns:
        for part in (column.real, column.imag) if np.iscomplexobj(column) else (column,):
            state ^= part.astype(float).view(np.uint64) if part.dtype.kind == "f" else part.astype(np.uint64)
            for _ in range(2):
                state = (state ^ state >> np.uint64(32)) * _ODD_MULTIPLIER
    return state
