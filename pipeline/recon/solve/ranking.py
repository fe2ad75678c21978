"""The joins of a finished layout and the best of what else might fit, each with its log-odds."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.match.contact import SEAM
from recon.match.search import first_of_pose, ranked_within
from recon.match.stretches import occupied
from recon.solve.arrangement import Arrangement, bridges, components
from recon.solve.contacts import pair_keys
from recon.solve.growing import Grower
from recon.solve.guidance import SAME_JOIN, in_order

SUGGESTIONS_FOR_EACH = 20
CERTAIN = 12.0
_SHORTEST_LISTED = 6  # samples; a shorter contact is a touch at a corner
_NO_ROOM = 3.0  # against a candidate whose groups would overlap


@dataclass(frozen=True, eq=False)
class Ranking:
    """Most probable first."""

    seams: Array
    odds: Array
    joined: Array
    in_loop: Array
    company: Array  # how many seams its pose makes at once


def rank(grower: Grower, layout: Arrangement) -> Ranking:
    grower.fitter.forget_scores()  # so that the result depends on the layout alone
    joins, join_odds, in_loop = _joins(grower, layout)
    matches, loops = grower.offers(layout)
    odds, through_loop = matches.odds.copy(), np.minimum(matches.odds[loops.first], 0) + loops.joint.odds
    for members in (loops.first, loops.second):
        np.maximum.at(odds, members, np.minimum(through_loop, grower.threshold))
    company = np.bincount(matches.owner, _long(matches.seams), len(matches))[matches.owner]
    offered = _long(matches.seams)
    others = grower.candidates[~layout.holds(grower.candidates, SAME_JOIN)]
    others = others[~grower.guidance.forbidden(grower.bank.shapes, others)]

    seams = in_order(np.concatenate([joins, matches.seams[offered], others], dtype=SEAM))
    # What the solver has turned down cannot be likelier than the threshold, or it would be a join.
    rest = np.concatenate([odds[matches.owner][offered], _displaced(grower, layout, others)])
    odds = np.concatenate([join_odds, np.minimum(rest, grower.threshold - 0.01)])
    joined, padding = np.arange(len(seams)) < len(joins), len(seams) - len(joins)
    in_loop = np.pad(in_loop, (0, padding))
    company = np.concatenate([np.ones(len(joins)), company[offered], np.ones(len(others))]).astype(int)

    order = np.lexsort((-odds, ~joined, seams["b"], seams["a"]))
    order = order[first_of_pose(seams[order], 0.1)]
    order = order[np.argsort(-odds[order], kind="stable")]
    order = order[ranked_within(seams[order], SUGGESTIONS_FOR_EACH) | joined[order]]
    return Ranking(seams[order], odds[order], joined[order], in_loop[order], company[order])


def _long(seams: Array) -> Array:
    return np.minimum(seams["a_length"], seams["b_length"]) >= _SHORTEST_LISTED


def _joins(grower: Grower, layout: Arrangement) -> tuple[Array, Array, Array]:
    """The seams of the layout, at the poses that it gives them."""
    count, guidance = len(layout.group), grower.guidance
    pin_keys, keys = pair_keys(guidance.pins["a"], guidance.pins["b"]), pair_keys(layout.joins["a"], layout.joins["b"])
    single = np.bincount(guidance.pin_decisions, minlength=1)[list(guidance.pin_decisions)] == 1
    apart = guidance.pins[single & ~np.isin(pin_keys, keys)]  # accepted, though they hardly touch
    joins = np.concatenate([layout.joins, apart], dtype=SEAM)
    pinned = np.isin(pair_keys(joins["a"], joins["b"]), pin_keys)
    own = np.where(pinned, CERTAIN, np.minimum(np.pad(layout.odds, (0, len(apart))), CERTAIN))
    # A join is at least as sure as the weakest link of the surest way round it.
    strength, odds = np.where(pinned, CERTAIN, np.minimum(own, joins["support"] + 2)), np.maximum(own, grower.threshold)
    for level in np.arange(grower.threshold, CERTAIN + 0.25, 0.25):
        tied = components(count, joins[strength >= level], guidance.pins)
        odds = np.where(tied[joins["a"]] == tied[joins["b"]], np.maximum(odds, level), odds)
    good = np.flatnonzero((joins["support"] > -1) | pinned)
    held = components(count, joins[good])
    in_loop = held[joins["a"]] == held[joins["b"]]
    in_loop[good] = ~bridges(count, joins[good])
    joins["turn"], joins["shift"] = layout.relative(joins["a"], joins["b"])
    listed = _long(joins) | pinned | bridges(count, joins)
    return joins[listed], odds[listed], in_loop[listed]


def _displaced(grower: Grower, layout: Arrangement, seams: Array) -> Array:
    """Log-odds of candidates for which the layout has no room: a join would have to be wrong first."""
    start = grower.bank.shapes.start
    owners, samples = occupied(start, layout.joins)
    firmness = np.zeros(start[-1])
    firmness[samples] = np.clip(layout.odds, 0, CERTAIN)[owners // 2]
    owners, samples = occupied(start, seams)
    against = np.bincount(owners // 2, firmness[samples], len(seams)) / np.maximum(
        np.bincount(owners // 2, minlength=len(seams)), 1
    )
    return (
        np.minimum(seams["score"], 2 + seams["score"] / 4)
        - 2 * against
        - _NO_ROOM
        - max(0, np.log(len(layout.group) / 50))
    )
