"""How hard other ties press for the same stretch of rim. A rival counts for less where its own other side is wanted."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION
from recon.match.stretches import TRIM
from recon.running.compiled import kernel
from recon.solve.fit.arrangement import NO_RIM, is_place

_FAINTEST, _SUREST = -7.0, 40.0  # log-odds
_EXCHANGES = 6  # of beliefs between the two sides of each tie
# One side of a tie. These are few enough to stay in the processor's cache, as whole ties are not.
_SIDE = np.dtype([("tie", "i4"), ("mate", "i4"), ("begin", "i4"), ("length", "i4"), ("claim", "f8")])


@dataclass(frozen=True, eq=False)
class Rivals:
    start: Array  # as `Shapes` has it
    ties: Array
    sides: Array  # _SIDE rows, sorted by their fragment
    first: Array  # fragment f has sides[first[f]:first[f + 1]]

    @classmethod
    def weighed(cls, start: Array, ties: Array, log_odds: Array) -> "Rivals":
        """By belief propagation over the rule that a stretch of rim has one mate at most."""
        ties, log_odds = ties[log_odds > _FAINTEST], np.minimum(log_odds[log_odds > _FAINTEST], _SUREST)
        ends = np.column_stack([ties["a"], ties["b"]]).ravel()
        order, sides = np.argsort(ends, kind="stable"), np.zeros(len(ends), _SIDE)
        sides["tie"], sides["mate"] = order // 2, ends[order ^ 1]
        for name, column in (("begin", "from"), ("length", "length")):
            sides[name] = np.column_stack([ties[f"a_{column}"], ties[f"b_{column}"]]).ravel()[order]
        sides["begin"][is_place(ties)[order // 2]] = NO_RIM
        rivals = cls(start, ties, sides, np.searchsorted(ends[order], np.arange(len(start))))
        claims = np.column_stack([log_odds, log_odds])
        for exchange in range(_EXCHANGES):
            sides["claim"] = np.exp(claims).ravel()[order]
            answer = log_odds[:, None] - rivals.pressure(ties)[:, ::-1]
            claims = (claims + 2 * answer) / 3 if exchange else answer
        sides["claim"] = np.exp(claims).ravel()[order]
        return rivals

    def pressure(self, ties: Array) -> Array:
        """(ties, side): the log of 1 plus the odds of the rivals there. Ties have a < b."""
        return np.log1p(_claimed(self.start, self.ties, self.sides, self.first, ties))


@kernel
def _claimed(start: Array, rivals: Array, sides: Array, first: Array, ties: Array) -> Array:
    totals = np.zeros((len(ties), 2))
    for index in range(len(ties)):
        tie = ties[index]
        is_place = tie.a_from == NO_RIM
        for side in range(1 if is_place else 2):
            fragment, mate = (tie.b, tie.a) if side else (tie.a, tie.b)
            begin, length = (tie.b_from, tie.b_length) if side else (tie.a_from, tie.a_length)
            count, total = start[fragment + 1] - start[fragment], 0.0
            for row in range(first[fragment], first[fragment + 1]):
                other = sides[np.uint64(row)]
                if other.mate == mate or (is_place and other.begin == NO_RIM):
                    rival = rivals[other.tie]
                    if other.mate != mate or _apart(tie.turn, tie.shift, rival.turn, rival.shift) >= SAME_POSITION:
                        total += (1 - side) * other.claim  # a pair has one position, and a fragment one place
                elif not is_place and other.begin != NO_RIM:
                    ahead = other.begin - begin + count * (other.begin < begin)
                    common = max(min(length - ahead, other.length), 0)
                    common += max(min(other.length - (count - ahead), length), 0)
                    total += (
                        min(max(common - 2 * TRIM, 0), 2 * TRIM) * common * other.claim / (2 * TRIM * max(length, 1))
                    )
            totals[index, side] = total
    return totals


@kernel
def _apart(turn: complex, shift: complex, other_turn: complex, other_shift: complex) -> float:
    """As `pose_distance`."""
    moved = min(abs(shift - other_shift), abs(shift / turn - other_shift / other_turn))
    return np.hypot(moved, abs(turn - other_turn) / 2)
