"""From the solver's arrangement and ranking to the `Layout` that users see."""

import numpy as np
from scipy.special import expit

from recon.arrays import Array
from recon.geometry.transforms import scaling
from recon.layout import Layout, Placement, Suggestion
from recon.match.contour import STEP
from recon.solve.arrangement import Arrangement
from recon.solve.contacts import pair_keys
from recon.solve.evidence_words import evidence_in_words
from recon.solve.frames import Frames
from recon.solve.ranking import Ranking


def placements(frames: Frames, layout: Arrangement) -> dict[str, Placement]:
    groups, sizes = np.unique(layout.group, return_counts=True)
    numbers = dict(zip(groups[np.argsort(-sizes, kind="stable")].tolist(), range(1, len(groups) + 1), strict=True))
    placed = {}
    for index, (fragment, group) in enumerate(zip(frames.fragments, layout.group.tolist(), strict=True)):
        pose = layout.pose(group).inverse() @ layout.pose(index)
        placed[fragment.id] = Placement(numbers[group], scaling(frames.span) @ pose.matrix() @ frames.to_spans[index])
    return placed


def to_layout(frames: Frames, layout: Arrangement, ranking: Ranking, pins: Array, stopped_early: bool) -> Layout:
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
    )
    suggestions = sorted((Suggestion(*row) for row in zip(*columns, strict=True)), key=lambda row: -row.probability)
    return Layout(frames.plane.unit, placements(frames, layout), tuple(suggestions), stopped_early)
