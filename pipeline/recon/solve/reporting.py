"""From the solver's arrangement and ranking to the `Layout` that users see."""

import numpy as np
from scipy.special import expit

from recon.arrays import Array
from recon.geometry.transforms import scaling
from recon.layout import Layout, Placement, Suggestion
from recon.match.contour import STEP
from recon.solve.arrangement import Arrangement
from recon.solve.contacts import pair_keys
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
        map(_evidence, seams[["misfit", "colour", "lines", "dead_ends", "grain"]].tolist(), ranking.company.tolist()),
        ranking.joined.tolist(),
        ranking.in_loop.tolist(),
        accepted.tolist(),
    )
    suggestions = sorted((Suggestion(*row) for row in zip(*columns, strict=True)), key=lambda row: -row.probability)
    return Layout(frames.plane.unit, placements(frames, layout), tuple(suggestions), stopped_early)


def _evidence(measures: tuple[float, float, int, int, float], company: int) -> tuple[str, ...]:
    misfit, colour, lines, dead_ends, grain = measures
    phrases = [
        "the outlines fit " + ("closely" if misfit < 0.004 else "fairly well" if misfit < 0.01 else "only roughly")
    ]
    if colour < 5 or colour > 12:
        phrases.append("the colours agree" if colour < 5 else "the colours differ")
    if lines:
        phrases.append(
            "a painted line or band runs across" if lines == 1 else f"{lines} painted lines or bands run across"
        )
    if dead_ends > lines:
        phrases.append("a painted mark stops at the seam")
    if abs(grain) > 0.1:
        phrases.append("the brush marks run " + ("the same way" if grain > 0 else "different ways"))
    if company > 1:
        phrases.append(f"this position makes {company} seams at once")
    return tuple(phrases)
