"""From the solver's arrangement and ranking to the `Layout` that users see."""

import math

import numpy as np
from scipy.special import expit

from recon.arrays import Array
from recon.geometry.transforms import scaling
from recon.layout import Draft, Layout, Placement, Suggestion
from recon.match.contour import STEP
from recon.solve.drafts.drafting import Drafted, LotDraft
from recon.solve.evidence_words import evidence_in_words
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.contacts import pair_keys
from recon.solve.frames import Frames
from recon.solve.ranking import Ranking, with_draft


def all_loose(frames: Frames) -> Layout:
    return Layout(frames.plane.unit, _placements(frames, Arrangement.scattered(len(frames.fragments))), (), True)


def to_layout(
    frames: Frames, drafted: Drafted, ranking: Ranking, threshold: float, pins: Array, stopped_early: bool
) -> Layout:
    """`ranking` is that of the sure layout."""

    def draft(one: LotDraft) -> Draft:
        seams = with_draft(ranking, drafted.sure, one.layout, threshold)
        joins = seams.picked(seams.joined & np.isin(seams.seams["a"], one.fragments))
        return Draft(one.lot, _placements(frames, one.layout, one.fragments), _suggestions(frames, joins, pins))

    whole = with_draft(ranking, drafted.sure, drafted.whole, threshold) if drafted.drafts else ranking
    return Layout(
        frames.plane.unit, _placements(frames, drafted.whole), _suggestions(frames, whole, pins), stopped_early,
        tuple(map(draft, drafted.drafts)),
    )  # fmt: skip


def _placements(frames: Frames, layout: Arrangement, fragments: Array | None = None) -> dict[str, Placement]:
    fragments = np.arange(len(layout.group)) if fragments is None else fragments
    groups, sizes = np.unique(layout.group[fragments], return_counts=True)
    numbers = dict(zip(groups[np.argsort(-sizes, kind="stable")].tolist(), range(1, len(groups) + 1), strict=True))
    placed = {}
    for index, group in zip(fragments.tolist(), layout.group[fragments].tolist(), strict=True):
        pose = layout.pose(group).inverse() @ layout.pose(index)
        transform = scaling(frames.span) @ pose.matrix() @ frames.to_spans[index]
        placed[frames.fragments[index].id] = Placement(numbers[group], transform)
    return placed


def _suggestions(frames: Frames, ranking: Ranking, pins: Array) -> tuple[Suggestion, ...]:
    seams = ranking.seams
    accepted = ranking.joined & np.isin(pair_keys(seams["a"], seams["b"]), pair_keys(pins["a"], pins["b"]))
    columns = (
        [frames.fragments[number].id for number in seams["a"].tolist()],
        [frames.fragments[number].id for number in seams["b"].tolist()],
        np.where(accepted, 1, expit(ranking.odds)).tolist(),
        frames.transforms(seams),
        (np.minimum(seams["a_length"], seams["b_length"]) * STEP * frames.span).tolist(),
        (np.maximum(seams["gap"], 0) * frames.span).tolist(),
        evidence_in_words(seams, ranking.company),
        ranking.joined.tolist(),
        ranking.in_loop.tolist(),
        accepted.tolist(),
        ranking.doubtful.tolist(),
        [None if math.isnan(share) else share for share in ranking.share.tolist()],
    )
    return tuple(sorted((Suggestion(*row) for row in zip(*columns, strict=True)), key=lambda row: -row.probability))
