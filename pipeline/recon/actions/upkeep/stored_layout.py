"""The last layout, read for the fragments as they are now: they may have been photographed again since."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from recon.arrays import Matrix
from recon.core.fragment import Fragment, by_sighting
from recon.layout import Draft, Layout, Placement, Suggestion
from recon.project.decisions import Decision, constraints_of
from recon.render.layout_file import StoredLayout

_Moves = Mapping[str, tuple[str, Matrix]]  # by id in the layout: today's id, and today's source pixels to the layout's


def is_current(stored: StoredLayout, fragments: Sequence[Fragment], decisions: Sequence[Decision]) -> bool:
    return stored.digests == {one.id: one.digest for one in fragments} and follows(stored, decisions)


def follows(stored: StoredLayout, decisions: Sequence[Decision]) -> bool:
    """Whether the layout was made under the decisions that are in force now."""
    if stored.decisions is not None:
        return stored.decisions == constraints_of(decisions).decisions
    times = (time for one in decisions if one.kind != "maybe" for time in (one.time, one.undone_time) if time)
    return all(datetime.fromisoformat(time).timestamp() <= stored.written for time in times)


def carried_layout(stored: StoredLayout, fragments: Sequence[Fragment]) -> Layout:
    """Without the fragments that are gone, or whose position cannot be carried."""
    known, layout = by_sighting(fragments), stored.layout
    if all(
        seen in known and (known[seen][0].id, known[seen][0].in_use.id) == (name, seen)
        for name, seen in stored.sightings.items()
    ):
        return layout
    heirs: dict[str, tuple[str, Matrix]] = {}
    for name, sighting in stored.sightings.items():
        fragment, seen = known.get(sighting, (None, None))
        if fragment and seen and seen.to_source is not None and not seen.back:
            heirs.setdefault(fragment.id, (name, np.linalg.inv(seen.to_source)))
    moves = {old: (new, transform) for new, (old, transform) in heirs.items()}
    return replace(
        layout,
        placements=_placements(layout.placements, moves),
        suggestions=_suggestions(layout.suggestions, moves),
        drafts=tuple(
            Draft(draft.lot, _placements(draft.placements, moves), _suggestions(draft.joins, moves))
            for draft in layout.drafts
        ),
    ).with_places(
        replace(place, fragment=moves[place.fragment][0], transform=place.transform @ moves[place.fragment][1])
        for place in layout.places
        if place.fragment in moves
    )


def _placements(placements: Mapping[str, Placement], moves: _Moves) -> dict[str, Placement]:
    return {
        moves[name][0]: Placement(place.group, place.transform @ moves[name][1])
        for name, place in placements.items()
        if name in moves
    }


def _suggestions(suggestions: Iterable[Suggestion], moves: _Moves) -> tuple[Suggestion, ...]:
    def carried(one: Suggestion) -> Suggestion:
        (a, from_a), (b, from_b) = moves[one.a], moves[one.b]
        return replace(one, a=a, b=b, transform=np.linalg.solve(from_a, one.transform @ from_b))

    return tuple(carried(one) for one in suggestions if one.a in moves and one.b in moves)
