"""How hard other ties press for the same stretch of rim. A rival counts for less where its own other side is wanted."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION
from recon.match.stretches import TRIM
from recon.running.compiled import kernel
from recon.solve.fit.arrangement import NO_RIM

_FAINTEST, _SUREST = -7.0, 40.0  # log-odds
_EXCHANGES = 6  # of beliefs between the two sides of each tie


@dataclass(frozen=True, eq=False)
class Rivals:
    start: Array  # as `Shapes` has it
    ties: Array
    sides: Array  # 2 * tie + side, sorted by the fragment on that side
    first: Array  # fragment f has sides[first[f]:first[f + 1]]
    claims: Array  # (ties, side): the odds with which each claims that stretch

    @classmethod
    def weighed(cls, start: Array, ties: Array, log_odds: Array) -> "Rivals":
        """By belief propagation over the rule that a stretch of rim has one mate at most."""
        ties, log_odds = ties[log_odds > _FAINTEST], np.minimum(log_odds[log_odds > _FAINTEST], _SUREST)
        ends = np.column_stack([ties["a"], ties["b"]]).ravel()
        sides = np.argsort(ends, kind="stable")
        rivals = cls(start, ties, sides, np.searchsorted(ends[sides], np.arange(len(start))), np.zeros((len(ties), 2)))
        claims = np.column_stack([log_odds, log_odds])
        for exchange in range(_EXCHANGES):
            rivals.claims[:] = np.exp(claims)
            answer = log_odds[:, None] - rivals.pressure(ties)[:, ::-1]
            claims = (claims + 2 * answer) / 3 if exchange else answer
        rivals.claims[:] = np.exp(claims)
        return rivals

    def pressure(self, ties: Array) -> Array:
        """(ties, side): the log of 1 plus the odds of the rivals there. Ties have a < b."""
        return np.log1p(_claimed(self.start, self.ties, self.sides, self.first, self.claims, ties))


@kernel
def _claimed(start: Array, rivals: Array, sides: Array, first: Array, claims: Array, ties: Array) -> Array:
    totals = np.zeros((len(ties), 2))
    for index, tie in enumerate(ties):
        for side in range(1 if tie.a_from == NO_RIM else 2):
            fragment, begin, length = (tie.b, tie.b_from, tie.b_length) if side else (tie.a, tie.a_from, tie.a_length)
            count = start[fragment + 1] - start[fragment]
            for other in sides[first[fragment] : first[fragment + 1]]:
                rival, share = rivals[other >> 1], 0.0
                same_pair = rival.a == tie.a and rival.b == tie.b
                if same_pair and _apart(tie.turn, tie.shift, rival.turn, rival.shift) < SAME_POSITION:
                    continue
                if same_pair or (rival.a_from == NO_RIM and tie.a_from == NO_RIM):
                    share = 1.0 - side  # a pair has one position, and a fragment one place
                elif rival.a_from != NO_RIM and tie.a_from != NO_RIM:
                    theirs, extent = (rival.b_from, rival.b_length) if other & 1 else (rival.a_from, rival.a_length)
                    ahead = (theirs - begin) % count
                    common = max(min(length - ahead, extent), 0) + max(min(extent - (count - ahead), length), 0)
                    share = min(max((common - 2 * TRIM) / (2 * TRIM), 0.0), 1.0) * common / max(length, 1)
                totals[index, side] += share * claims[other >> 1, other & 1]
    return totals


@kernel
def _apart(turn: complex, shift: complex, other_turn: complex, other_shift: complex) -> float:
    """As `pose_distance`."""
    moved = min(abs(shift - other_shift), abs(shift / turn - other_shift / other_turn))
    return np.hypot(moved, abs(turn - other_turn) / 2)
