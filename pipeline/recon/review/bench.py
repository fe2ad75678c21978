"""What to try at the crates: one entry for each pair of fragments, in the order in which the trays are reached."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from recon.core.fragment import Fragment
from recon.geometry.poses import Pose
from recon.review.shapes import Shapes

MOST_POSITIONS = 3  # of one pair, among the suggestions; all that were kept for trying are listed


@dataclass(frozen=True, eq=False)
class Trial:
    a: str
    b: str
    pose: Pose  # b's frame to a's
    probability: float | None = None  # None where it was kept for trying
    note: str = ""


@dataclass(frozen=True, eq=False)
class Entry:
    a: Fragment
    b: Fragment
    trials: list[Trial] = field(default_factory=list)  # each from b's frame to a's


def as_entries(shapes: Shapes, trials: Iterable[Trial], most_pairs: int | None = None) -> list[Entry]:
    """Of the first pairs among the trials. The fragment on the earlier tray leads each."""
    entries: dict[frozenset[str], Entry] = {}
    for trial in trials:
        pair = frozenset((trial.a, trial.b))
        if pair not in entries and len(entries) != most_pairs:
            first, second = sorted((shapes.fragments[name] for name in pair), key=_shelf_order)
            entries[pair] = Entry(first, second)
        if (entry := entries.get(pair)) and (trial.probability is None or len(entry.trials) < MOST_POSITIONS):
            pose = trial.pose if trial.a == entry.a.id else trial.pose.inverse()
            entry.trials.append(Trial(entry.a.id, entry.b.id, pose, trial.probability, trial.note))
    return sorted(
        entries.values(), key=lambda one: [_shelf_order(each)[part] for part in (0, 1) for each in (one.a, one.b)]
    )


def _shelf_order(fragment: Fragment) -> tuple[str, str]:
    """By box and tray, as the photo's path gives them, with tray 2 before tray 10."""
    source, name = (
        re.sub(r"\d+", lambda run: run[0].zfill(12), text.casefold()) for text in (fragment.source, fragment.id)
    )
    return source, name
