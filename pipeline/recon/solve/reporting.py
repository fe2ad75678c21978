"""From the solver's arrangement and ranking to the `Layout` that users see."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit

from recon.arrays import Array
from recon.core.constraints import Constraints
from recon.geometry.transforms import scaling
from recon.layout import Draft, Layout, Placement, Suggestion
from recon.match.contour import STEP
from recon.match.plaster import Plaster
from recon.solve.evidence_words import evidence_in_words
from recon.solve.fit.arrangement import Arrangement, contact_length, is_place, same_positions
from recon.solve.frames import Frames
from recon.solve.given.pins import chained
from recon.solve.given.register import register_in_words
from recon.solve.ranking import Ranking, own_ties, with_draft
from recon.solve.score.prices import Prices
from recon.solve.search.drafts import Drafted, LotDraft
from recon.solve.search.offers import Offers


def accepted_alone(frames: Frames, constraints: Constraints) -> Layout:
    """What is known before any rim has been read."""
    pins = frames.posed(constraints.accepted)[0]
    layout, sure = chained(len(frames.fragments), pins), np.ones(len(pins), bool)
    joins = Ranking.of(layout.as_placed(pins), np.inf * sure, joined=sure, accepted=sure)
    unread = tuple(replace(one, evidence=()) for one in _suggestions(frames, joins))
    return Layout(frames.plane.unit, placements_of(frames, layout), unread, stopped_early=True)


def to_layout(
    frames: Frames, offers: Offers, prices: Prices, sure: Arrangement, ranking: Ranking, drafted: Drafted
) -> Layout:
    """`prices` and `ranking` are those of the `sure` layout."""
    rows, offered = same_positions(ranking.ties, drafted.offered)
    ranking.share[rows[::-1]] = drafted.shares[offered[::-1]]

    def ranked(draft: Arrangement) -> Ranking:
        return with_draft(offers.bank.shapes, ranking, sure, draft, own_ties(draft, prices, offers.constraints))

    def off_pictures(layout: Arrangement) -> Arrangement:
        joins = np.append(ranking.ties[ranking.joined & layout.holds(ranking.ties)], offers.constraints.pins)
        return layout.keeping(~is_place(layout.ties), joins[~is_place(joins)])

    def draft(one: LotDraft) -> Draft:
        ties = ranked(one.layout)
        joins = ties.picked(ties.joined & np.isin(ties.ties["a"], one.fragments))
        return Draft(
            one.lot,
            placements_of(frames, off_pictures(one.layout), one.fragments),
            _suggestions(frames, joins, offers.lots.plaster),
        )

    placements = placements_of(frames, off_pictures(drafted.whole))
    suggestions = _suggestions(frames, ranked(drafted.whole) if drafted.drafts else ranking, offers.lots.plaster)
    return Layout(frames.plane.unit, placements, suggestions, drafts=tuple(map(draft, drafted.drafts)))


def placements_of(frames: Frames, layout: Arrangement, fragments: Array | None = None) -> dict[str, Placement]:
    fragments = np.arange(len(frames.fragments)) if fragments is None else fragments
    groups, sizes = np.unique(layout.group[fragments], return_counts=True)
    numbers = dict(zip(groups[np.argsort(-sizes, kind="stable")].tolist(), range(1, len(groups) + 1), strict=True))
    placed = {}
    for index, group in zip(fragments.tolist(), layout.group[fragments].tolist(), strict=True):
        pose = layout.pose(group).inverse() @ layout.pose(index)
        transform = scaling(frames.span) @ pose.matrix() @ frames.to_spans[index]
        placed[frames.fragments[index].id] = Placement(numbers[group], transform)
    return placed


def _suggestions(frames: Frames, ranking: Ranking, plaster: Plaster | None = None) -> tuple[Suggestion, ...]:
    ranking = ranking.picked(~is_place(ranking.ties))
    seams, accepted = ranking.ties, ranking.accepted
    words = evidence_in_words(seams, ranking.company)
    if plaster:
        words = [own + more for own, more in zip(words, register_in_words(plaster, seams), strict=True)]
    columns = (
        [frames.fragments[number].id for number in seams["a"].tolist()],
        [frames.fragments[number].id for number in seams["b"].tolist()],
        np.where(accepted, 1, expit(ranking.odds)).tolist(),
        frames.transforms(seams),
        (contact_length(seams) * STEP * frames.span).tolist(),
        (np.maximum(seams["gap"], 0) * frames.span).tolist(),
        words,
        ranking.joined.tolist(),
        ranking.in_loop.tolist(),
        accepted.tolist(),
        ranking.doubtful.tolist(),
        [None if math.isnan(share) else share for share in ranking.share.tolist()],
    )
    return tuple(sorted((Suggestion(*row) for row in zip(*columns, strict=True)), key=lambda row: -row.probability))
