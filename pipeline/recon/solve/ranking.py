"""The ties of a finished layout and the best of what else might fit, each with its log-odds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_expit

from recon.arrays import Array
from recon.match.align import measure_all
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.search import ranked_within
from recon.match.stretches import occupied
from recon.solve.fit.arrangement import (
    Arrangement,
    bridges,
    contact_length,
    is_among,
    is_place,
    pair_keys,
    same_positions,
)
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.score.prices import Prices
from recon.solve.search.offers import Offers, Survey

SUGGESTIONS_FOR_EACH, PLACES_FOR_EACH = 20, 5
_SHORTEST_LISTED = 6  # samples; a shorter contact is a touch at a corner
_SUREST, _IN_ONE_GROUP = 30.0, 3.0  # log-odds; the second is against another position of two that are joined up
_DISPLACED_GAIN = 0.1  # the share that counts of what a displaced seam would gain


@dataclass(frozen=True, eq=False)
class Ranking:
    """Most probable first."""

    ties: Array
    odds: Array
    joined: Array  # the layout has it
    accepted: Array
    in_loop: Array
    company: Array  # how many seams its pose makes at once
    share: Array  # of the drafts that have it; NaN where it was offered to none
    doubtful: Array  # joined in a draft alone

    @classmethod
    def of(cls, ties: Array, odds: Array, **columns: Array) -> "Ranking":
        plain = {name: np.zeros(len(ties), bool) for name in ("joined", "accepted", "in_loop", "doubtful")}
        usual = {"company": np.ones(len(ties), int), "share": np.full(len(ties), np.nan)}
        return cls(ties, np.minimum(odds, _SUREST), **plain | usual | columns)

    def picked(self, rows: Array) -> "Ranking":
        return Ranking(**{name: values[rows] for name, values in vars(self).items()})

    def followed_by(self, *others: "Ranking") -> "Ranking":
        parts = [vars(one) for one in (self, *others)]
        return Ranking(**{k: np.concatenate([one[k] for one in parts], dtype=v.dtype) for k, v in parts[0].items()})


def rank(offers: Offers, layout: Arrangement, survey: Survey) -> Ranking:
    """`survey` is that of the layout."""
    matches, prices = survey.matches, survey.prices
    offered = is_place(matches.ties) | _is_long(matches.ties)
    offered &= ~offers.constraints.forbidden(offers.bank.shapes, matches.ties)
    company = matches.summed(_is_long(matches.ties)).astype(int)[matches.owner]
    # However well a displaced seam fits, a part of the layout would have to be wrong first.
    displaced, gains = survey.displaced, prices.worth(survey.displaced) - prices.merge
    against = survey.against + _IN_ONE_GROUP * (layout.group[displaced["a"]] == layout.group[displaced["b"]])
    own = own_ties(layout, prices, offers.constraints)
    everything = own.followed_by(
        _across_wide_gaps(offers, layout, own),
        Ranking.of(matches.ties, prices.log_odds(matches)[matches.owner], company=company).picked(offered),
        Ranking.of(displaced, np.minimum(gains, gains * _DISPLACED_GAIN) - against),
    )
    return _listed(offers.bank.shapes, everything)


def own_ties(layout: Arrangement, prices: Prices, constraints: NumberedConstraints) -> Ranking:
    """The ties of the layout, at the poses that it gives them. Each is as sure as the layout holds its two nodes."""
    count, pins = len(layout.group), constraints.pins
    single = np.bincount(constraints.pin_decisions, minlength=1)[list(constraints.pin_decisions)] == 1
    apart = pins[single & ~np.isin(pair_keys(pins), pair_keys(layout.ties))]  # accepted, though they hardly touch
    layout = replace(layout, ties=np.concatenate([layout.ties, apart], dtype=SEAM))
    ties, seams = layout.as_placed(layout.ties), np.flatnonzero(~is_place(layout.ties))
    measured = ties[seams]
    measure_all(prices.shapes, measured)
    ties[seams], pinned = measured, np.isin(pair_keys(ties), pair_keys(pins))
    listed, in_loop = _is_long(ties) | pinned | is_place(ties), np.zeros(len(ties), bool)
    listed[seams] |= bridges(count, ties[seams])
    good = np.flatnonzero(listed & ~is_place(ties) & (pinned | (prices.worth(layout.ties) > 0)))
    in_loop[good] = ~bridges(count, ties[good])
    accepted = np.isin(pair_keys(ties), pair_keys(pins[np.array(constraints.pin_decisions, int) > 0]))
    return Ranking.of(ties, prices.firmness(layout, pins), joined=listed, accepted=accepted, in_loop=in_loop).picked(
        listed
    )


def _across_wide_gaps(offers: Offers, layout: Arrangement, own: Ranking) -> Ranking:
    """Candidates that an old picture bears out, though it leaves too wide a gap for a seam. Each is a join as sure
    as the two places are."""
    places, of_place = own.picked(is_place(own.ties)), np.full(len(layout.group), -np.inf)
    of_place[places.ties["a"]] = places.odds
    seams = offers.candidates[layout.holds(offers.candidates) & _is_long(offers.candidates)]
    odds = np.minimum(of_place[seams["a"]], of_place[seams["b"]])
    new = ~np.isin(pair_keys(seams), pair_keys(own.ties)) & ~offers.constraints.forbidden(offers.bank.shapes, seams)
    new &= odds > -np.inf
    return Ranking.of(layout.as_placed(seams[new]), odds[new], joined=np.ones(new.sum(), bool))


def with_draft(shapes: Shapes, ranking: Ranking, sure: Arrangement, draft: Arrangement, own: Ranking) -> Ranking:
    """The draft's `own` ties become joins, and are doubtful unless the sure layout has them."""
    added = own.picked(sure.group[own.ties["a"]] != sure.group[own.ties["b"]])
    added = replace(added, doubtful=added.joined.copy(), in_loop=~added.joined)
    new, known = (rows[::-1] for rows in same_positions(added.ties, ranking.ties))  # the likeliest is written last
    added.odds[new], added.share[new] = ranking.odds[known], ranking.share[known]
    rest = replace(ranking, joined=ranking.joined & draft.holds(ranking.ties, 0.3))
    return _listed(shapes, added.followed_by(rest.picked(~is_among(ranking.ties, added.ties))))


def _listed(shapes: Shapes, ranking: Ranking) -> Ranking:
    """Each position once, and the best few of each fragment."""
    ranking = ranking.picked(np.lexsort((-ranking.odds, ~ranking.joined)))
    later, earlier = same_positions(ranking.ties, ranking.ties)
    repeated = np.zeros(len(ranking.odds), bool)
    for one, other in zip(later[earlier < later].tolist(), earlier[earlier < later].tolist(), strict=True):
        repeated[one] |= not repeated[other]
    ranking = ranking.picked(~repeated)
    ranking = replace(ranking, odds=_within_one(shapes, ranking))
    ranking = ranking.picked(np.argsort(-ranking.odds, kind="stable"))
    ties, placed, kept = ranking.ties, is_place(ranking.ties), ranking.joined.copy()
    kept[~placed] |= ranked_within(ties[~placed], SUGGESTIONS_FOR_EACH)
    kept[placed] |= ranked_within({"a": ties["a"][placed], "b": ties["a"][placed]}, 2 * PLACES_FOR_EACH)
    return ranking.picked(kept)


def _within_one(shapes: Shapes, ranking: Ranking) -> Array:
    """The log-odds, lowered wherever those of one stretch of rim, one pair or one fragment's places exceed 1."""
    ties, seams = ranking.ties, np.flatnonzero(~is_place(ranking.ties))
    owners, samples = occupied(shapes.start, ties[seams])
    pairs = np.unique(np.where(is_place(ties), ties["a"], pair_keys(ties)), return_inverse=True)[1]
    rows, wanted = np.append(seams[owners // 2], np.arange(len(ties))), np.append(samples, shapes.start[-1] + pairs)
    sure = (ranking.joined & ~ranking.doubtful)[rows]
    room = np.ones(wanted.max(initial=0) + 1)
    np.minimum.at(room, wanted[sure], expit(-ranking.odds[rows[sure]]))
    demand = np.bincount(wanted[~sure], expit(ranking.odds[rows[~sure]]), len(room))
    lowering = np.zeros(len(ties))
    np.minimum.at(lowering, rows[~sure], np.log(room / np.maximum(demand, 1e-300))[wanted[~sure]])
    chance = log_expit(ranking.odds) + lowering
    return np.where(lowering < 0, chance - np.log(-np.expm1(np.minimum(chance, -1e-15))), ranking.odds)


def _is_long(seams: Array) -> Array:
    return contact_length(seams) >= _SHORTEST_LISTED
