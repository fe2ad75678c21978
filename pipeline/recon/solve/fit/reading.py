"""Scoring the seams that layouts and matches make. Each is read once, since the search meets it again and again."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from recon.arrays import Array, Row
from recon.match.align import polish
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.filters import compare_sides
from recon.match.score.scorer import score_seams
from recon.running.compiled import kernel, leaf
from recon.solve.fit.arrangement import in_order, no_ties, pair_keys
from recon.solve.fit.group_pose import strains

Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]  # like `map`, on this computer's cores

_SEAMS_A_TASK = 256
_MOST_REMEMBERED = 500_000  # seams
_SETTLING = 0.02  # spans by which a seam may be expected to move when it is left to itself
_REACH, _REACH_PER_GAP = 0.012, 0.7  # spans within which a seam that was read stands for another


class SeamReader:
    def __init__(self, bank: Bank, spread: Spread = map) -> None:
        self.bank, self._spread = bank, spread
        self._seams, self._count = no_ties(), 0
        self._asked = np.empty((0, 2), complex)  # the pose from which each settled
        self._keys, self._rows = np.empty(0, np.int64), np.empty(0, int)  # sorted by pair

    def remember(self, seams: Array, asked: Array | None = None) -> None:
        """Seams that have their scores, and a < b."""
        asked, end = seams if asked is None else asked, self._count + len(seams)
        if end > len(self._seams):
            self._seams, self._asked = np.resize(self._seams, 3 * end // 2), np.resize(self._asked, (3 * end // 2, 2))
        self._seams[self._count : end] = seams
        self._asked[self._count : end] = np.column_stack([asked["turn"], asked["shift"]])
        order = np.argsort(keys := pair_keys(seams), kind="stable")
        places = np.searchsorted(self._keys, keys[order], "right")
        self._keys = np.insert(self._keys, places, keys[order])
        self._rows, self._count = np.insert(self._rows, places, self._count + order), end

    def read(self, seams: Array) -> Array:
        """Measured seams, with a < b, each settled on its own and scored. `strain` says how far it has moved."""
        if self._count > _MOST_REMEMBERED:
            self._count, self._keys, self._rows = 0, self._keys[:0], self._rows[:0]
        seams = in_order(seams)
        unknown = seams[self._best_known(seams)[1]]
        cells = np.round(np.column_stack([unknown["turn"], unknown["shift"]]).view(float) / (_REACH / 2)).astype(int)
        asked = unknown[np.unique(np.column_stack([pair_keys(unknown), cells]), return_index=True, axis=0)[1]]
        batches = np.split(asked.copy(), range(_SEAMS_A_TASK, len(asked), _SEAMS_A_TASK))
        self.remember(np.concatenate(list(self._spread(self._score, batches)), dtype=SEAM), asked)
        rows = self._best_known(seams)[0]
        found = self._seams[rows]
        found["strain"] = strains(self.bank.shapes, found, seams["turn"].copy(), seams["shift"].copy())
        return found

    def _best_known(self, seams: Array) -> tuple[Array, Array]:
        first, last = (np.searchsorted(self._keys, pair_keys(seams), side) for side in ("left", "right"))
        return _best_near(self._seams, self._asked, self._rows, first, last, seams, self.bank.shapes.gaps)

    def _score(self, seams: Array) -> Array:
        shapes, surfaces = self.bank
        polish(shapes, seams, _SETTLING)
        compare_sides(shapes.start, surfaces.side_colours, surfaces.side_textures, seams)
        score_seams(self.bank, seams)
        return seams


@kernel
def _best_near(
    known: Array, asked: Array, rows: Array, first: Array, last: Array, seams: Array, gaps: Array
) -> tuple[Array, Array]:
    """For each seam, the known one among rows[first:last] that scores best for how near it lies; and a mask of the
    seams that none lies, or was asked for, near enough to stand for."""
    found, unknown = np.full(len(seams), -1), np.ones(len(seams), np.bool_)
    for index, seam in enumerate(seams):
        reach, best = _REACH + _REACH_PER_GAP * (gaps[seam.a] + gaps[seam.b]) / 2, 0.0
        for row in rows[first[index] : last[index]]:
            apart = _apart(seam, known[row].turn, known[row].shift)
            nearest = min(apart, _apart(seam, asked[row, 0], asked[row, 1]))
            unknown[index] &= nearest >= reach
            merit = known[row].score - (apart / reach) ** 2
            if nearest < 2.5 * reach and (found[index] < 0 or merit > best):
                found[index], best = row, merit
    return found, unknown


@leaf
def _apart(seam: Row, turn: complex, shift: complex) -> float:
    """Roughly how far apart two poses put the point midway between the two fragments, and the rim beside it."""
    return abs(shift - seam.shift + (seam.turn - turn) * shift / turn / 2) + abs(turn - seam.turn) / 3
