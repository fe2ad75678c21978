"""The open suggestions, gathered into positions of one group against another, with the worth of asking about each.

A large project has tens of thousands of suggestions and must follow each answer at once, so this works on arrays.
Its poses hold an array of turns and one of shifts.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION, Pose
from recon.review.answered import Answered, PosedPairs
from recon.review.partition import Partition
from recon.review.posed_layout import PosedLayout

FALSE_JOIN_COST = 2.0  # a false join in the layout, against a true one missing from it
LOOP_DOUBT = 0.1  # what is left of the doubt about a join that a loop supports
AGAINST_LAYOUT = 0.15  # for a suggestion that can hold only if an unconfirmed join is false
TELLING = 0.6  # added for a join that half the drafts of its lot have, so that either answer rules many out
PUT_OFF = 1e-6  # for a "maybe"
MOST_COMPARED = 100  # positions of two groups that further suggestions may add to

Reason: TypeAlias = Literal["connects", "unsupported", "supported", "rival"]
REASONS: tuple[Reason, ...] = ("connects", "rival", "supported", "unsupported")


@dataclass(frozen=True, eq=False)
class Positions:
    """Each array has one element for each position."""

    row: Array  # of its likeliest suggestion in the posed layout
    between: Array  # a number shared by the positions of the same two groups; -1 within one group
    reason: Array  # an index into REASONS
    put_off: Array  # bool
    worth: Array


def find_positions(
    posed: PosedLayout, now: Answered, asked: Array, rejected: PosedPairs, maybes: PosedPairs
) -> Positions:
    """`asked` masks the suggestions to consider."""
    names = list(posed.shapes.fragments)
    group, body = _numbered(now.groups, names), _numbered(now.bodies, names)
    lying = np.array([now.poses[name] for name in names], complex).reshape(-1, 2)

    rows = np.flatnonzero(asked & (body[posed.a] != body[posed.b]) & ~_matching(posed, rejected))
    turned = group[posed.a[rows]] > group[posed.b[rows]]
    a, b = np.where(turned, posed.b[rows], posed.a[rows]), np.where(turned, posed.a[rows], posed.b[rows])
    suggested = _poses(posed.motions[rows])
    forwards = np.column_stack(_either(turned, suggested.inverse(), suggested))
    at_a, at_b = lying[a], lying[b]

    def agree(some: Array, motion: Pose) -> Array:
        """Whether these suggestions hold once b's group has made that motion."""
        there = _poses(at_a[some]).inverse() @ motion @ _poses(at_b[some])
        return posed.shapes.same_position(_poses(forwards[some]), there)

    everything = np.arange(len(rows))
    within, in_place = group[a] == group[b], agree(everything, Pose())
    reason = np.select([~within, ~in_place, posed.in_loop[rows]], [0, 1, 2], 3)
    between = np.where(within, -1, group[a] * len(names) + group[b])
    motions = np.column_stack(_poses(at_a) @ _poses(forwards) @ _poses(at_b).inverse())

    leader, waiting = everything.copy(), everything[~within]
    waiting = waiting[np.argsort(between[waiting], kind="stable")]
    for _ in range(MOST_COMPARED):  # each round, the likeliest left between two groups takes those that agree with it
        if not len(waiting):
            break
        is_first = np.r_[True, np.diff(between[waiting]) != 0]
        first = waiting[is_first][is_first.cumsum() - 1]
        taken = np.abs(motions[first, 0] - motions[waiting, 0]) <= 2 * SAME_POSITION
        taken[taken] = agree(waiting[taken], _poses(motions[first[taken]]))
        leader[waiting[taken]] = first[taken]
        waiting = waiting[~(taken | is_first)]

    pairs = (leader * len(names) + np.minimum(a, b)) * len(names) + np.maximum(a, b)
    counted = np.unique(pairs, return_index=True)[1]  # each pair of fragments once in a position
    all_false = np.ones(len(rows))
    np.multiply.at(all_false, leader[counted], 1 - posed.probability[rows[counted]])
    put_off = np.bincount(leader, _matching(posed, maybes)[rows], len(rows)) > 0
    worth = _worth(reason, 1 - all_false, posed.share[rows]) * np.where(put_off, PUT_OFF, 1)
    kept = (leader == everything) & ~(within & in_place & ~posed.joined[rows])
    return Positions(rows[kept], between[kept], reason[kept], put_off[kept], worth[kept])


def _worth(reason: Array, chance: Array, share: Array) -> Array:
    doubt = np.minimum(1.0, FALSE_JOIN_COST * (1 - chance))
    connecting = chance + TELLING * 4 * share * (1 - share)
    return np.choose(reason, [connecting, AGAINST_LAYOUT * chance, LOOP_DOUBT * doubt, doubt])


def _numbered(sets: Partition, names: Collection[str]) -> Array:
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers[sets[name]] for name in names], int)


def _matching(posed: PosedLayout, pairs: PosedPairs) -> Array:
    """Masks the suggestions that are among these poses."""
    mask = np.zeros(len(posed.suggestions), bool)
    for row in (row for pair in pairs.concerns() for row in posed.rows.get(pair, ())):
        mask[row] = pairs.holds(posed.suggestions[row].a, posed.suggestions[row].b, posed.poses[row])
    return mask


def _poses(motions: Any) -> Pose:
    return Pose(motions[:, 0], motions[:, 1])


def _either(mask: Array, one: Pose, other: Pose) -> Pose:
    return _poses(np.where(mask[:, None], np.column_stack(one), np.column_stack(other)))
