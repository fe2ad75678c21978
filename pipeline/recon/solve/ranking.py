"""The joins of a finished layout and the best of what else might fit, each with its log-odds."""

from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match.contact import SEAM
from recon.match.search import first_of_pose, ranked_within
from recon.match.stretches import mean_along, occupied
from recon.running.memory import give_back_memory
from recon.solve.drafts.drafting import Verdicts
from recon.solve.fit.arrangement import Arrangement, bridges, components, pose_distance
from recon.solve.fit.contacts import pair_keys
from recon.solve.grow.constraints import SAME_JOIN, in_order
from recon.solve.grow.grower import Grower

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
    share: Array  # of the drafts that have it; NaN where it was offered to none
    doubtful: Array  # joined in a draft alone

    def picked(self, rows: Array) -> "Ranking":
        return Ranking(**{name: values[rows] for name, values in vars(self).items()})


def rank(grower: Grower, layout: Arrangement, verdicts: Verdicts | None = None) -> Ranking:
    """Where drafts have given `verdicts`, those overrule what a match has on its own."""
    grower.progress("Ranking suggestions", 0, 1)
    grower.fitter.forget_scores()  # so that the result depends on the layout alone
    give_back_memory()
    joins, join_odds, in_loop = _joins(grower, layout)
    matches, loops = grower.offers(layout)
    odds, through_loop = matches.odds.copy(), np.minimum(matches.odds[loops.first], 0) + loops.joint.odds
    for members in (loops.first, loops.second):
        np.maximum.at(odds, members, np.minimum(through_loop, grower.threshold))
    company = np.bincount(matches.owner, _long(matches.seams), len(matches))[matches.owner]
    offered = _long(matches.seams)
    others = grower.candidates[~layout.holds(grower.candidates, SAME_JOIN)]
    others = others[~grower.constraints.forbidden(grower.bank.shapes, others)]

    verdicts = verdicts or Verdicts()
    drafted = _long(verdicts.seams) & ~layout.holds(verdicts.seams, SAME_JOIN)

    kinds = joins, verdicts.seams[drafted], matches.seams[offered], others
    seams, kind = in_order(np.concatenate(kinds, dtype=SEAM)), np.repeat(np.arange(4), list(map(len, kinds)))
    # What the solver has turned down cannot be likelier than the threshold, or it would be a join.
    rest = np.concatenate([verdicts.odds[drafted], odds[matches.owner][offered], _displaced(grower, layout, others)])
    odds = np.concatenate([join_odds, np.minimum(rest, grower.threshold - 0.01)])
    everything = Ranking(
        seams, odds, kind == 0, np.pad(in_loop, (0, len(rest))), np.ones(len(seams), int), np.full(len(seams), np.nan),
        np.zeros(len(seams), bool),
    )  # fmt: skip
    everything.company[kind == 2], everything.share[kind == 1] = company[offered], verdicts.shares[drafted]
    order = np.lexsort((-odds, np.minimum(kind, 2), seams["b"], seams["a"]))
    order = order[first_of_pose(seams[order], 0.1)]
    order = order[np.argsort(-odds[order], kind="stable")]
    return everything.picked(order[ranked_within(seams[order], SUGGESTIONS_FOR_EACH) | (kind[order] == 0)])


def with_draft(ranking: Ranking, sure: Arrangement, draft: Arrangement, threshold: float) -> Ranking:
    """The draft's seams become joins, and are doubtful unless the sure layout has them."""
    between = sure.group[draft.joins["a"]] != sure.group[draft.joins["b"]]
    parted = ranking.joined & ~draft.holds(ranking.seams, 2 * SAME_JOIN)
    ranking = replace(ranking, joined=ranking.joined & ~parted)
    listed = between & (_long(draft.joins) | bridges(len(draft.group), draft.joins))
    seams, count = in_order(draft.joins[listed]), listed.sum()
    seams["turn"], seams["shift"] = draft.relative(seams["a"], seams["b"])
    odds, share, old = np.minimum(draft.odds[listed], threshold - 0.01), np.full(count, np.nan), ranking.seams
    rows, own = np.nonzero(pair_keys(old["a"], old["b"])[:, None] == pair_keys(seams["a"], seams["b"]))
    same = pose_distance(old["turn"][rows], old["shift"][rows], seams["turn"][own], seams["shift"][own]) < SAME_JOIN
    rows, own = rows[same][::-1], own[same][::-1]  # so that the likeliest is written last
    odds[own], share[own] = np.minimum(ranking.odds[rows], threshold - 0.01), ranking.share[rows]
    added = Ranking(
        seams, odds, np.ones(count, bool), np.zeros(count, bool), np.ones(count, int), share, np.ones(count, bool)
    )
    both = Ranking(
        **{
            name: np.concatenate([np.delete(values, rows), vars(added)[name]], dtype=values.dtype)
            for name, values in vars(ranking).items()
        }
    )
    return both.picked(np.argsort(-both.odds, kind="stable"))


def _long(seams: Array) -> Array:
    return np.minimum(seams["a_length"], seams["b_length"]) >= _SHORTEST_LISTED


def _joins(grower: Grower, layout: Arrangement) -> tuple[Array, Array, Array]:
    """The seams of the layout, at the poses that it gives them."""
    count, constraints = len(layout.group), grower.constraints
    pin_keys, keys = (
        pair_keys(constraints.pins["a"], constraints.pins["b"]),
        pair_keys(layout.joins["a"], layout.joins["b"]),
    )
    single = np.bincount(constraints.pin_decisions, minlength=1)[list(constraints.pin_decisions)] == 1
    apart = constraints.pins[single & ~np.isin(pin_keys, keys)]  # accepted, though they hardly touch
    joins = np.concatenate([layout.joins, apart], dtype=SEAM)
    pinned = np.isin(pair_keys(joins["a"], joins["b"]), pin_keys)
    own = np.where(pinned, CERTAIN, np.minimum(np.pad(layout.odds, (0, len(apart))), CERTAIN))
    # A join is at least as sure as the weakest link of the surest way round it.
    strength, odds = np.where(pinned, CERTAIN, np.minimum(own, joins["support"] + 2)), np.maximum(own, grower.threshold)
    for level in np.arange(grower.threshold, CERTAIN + 0.25, 0.25):
        tied = components(count, joins[strength >= level], constraints.pins)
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
    against = mean_along(start, seams, firmness, both=True)[:, 0]
    return (
        np.minimum(seams["score"], 2 + seams["score"] / 4)
        - 2 * against
        - _NO_ROOM
        - max(0, np.log(len(layout.group) / 50))
    )
