"""Whether a row of a sheet was written for this project's photos, or for others that have the same names."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import shapely

from recon.actions.decide.ledger import Ledger
from recon.arrays import Matrix, Points
from recon.core.fragment import by_sighting
from recon.errors import ReconError
from recon.geometry.polylines import diameter
from recon.geometry.transforms import apply
from recon.project import Project, photos
from recon.project.corrections import read_corrections
from recon.project.decisions import Decision, Member
from recon.render.positions import (
    OWN_SHEET,
    Position,
    outline_box,
    parse_position,
    read_position,
    refuse_other_pictures,
)

_SAME_BOX_PIXELS = 2
_RETRACED_BOX_SHARE = 0.25  # of half the box's longer side
_WIDEST_GAP_DIAMETERS = 0.12  # of the larger fragment
_MOST_OVERLAP_SHARE = 0.16  # of the smaller one's area


class StrangerCheck:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._known = ledger, by_sighting(ledger.fragments.values())
        self._outlines: dict[str, dict[str, list[Points]]] = {}  # by photo, then by sighting

    def refuse_stranger(self, cell: str) -> None:
        """Whatever the row's answer: a "never" makes no use of its position, but is about the same two."""
        try:
            position = parse_position(cell)
        except ReconError:
            return  # an answer that needs it says so
        refuse_other_pictures(position, self._known)
        if position.pictures or not self._known.keys() >= set(position.sightings):
            return
        # Release 22e347b named no pictures, so its positions are told by the outlines that they were made on.
        if not (self._fits_own_outlines(position) or self._is_known_pose(cell, position)):
            first, second = position.sightings
            raise ReconError(f"The position was made on other pieces than {first} and {second} here.", OWN_SHEET)

    def _fits_own_outlines(self, position: Position) -> bool:
        firsts, seconds = map(self._outlines_so_far, position.sightings)
        return any(
            _lie_together(first, apply(position.transform, second))
            for second in seconds
            if _box_miss(position, second) <= _SAME_BOX_PIXELS
            for first in firsts
        )

    def _is_known_pose(self, cell: str, position: Position) -> bool:
        """The piece may have been traced again since. Then matching, or the user, must have found that very pose."""
        least_miss = min(_box_miss(position, outline) for outline in self._outlines_so_far(position.sightings[1]))
        if least_miss > _RETRACED_BOX_SHARE * position.box[2]:
            return False
        a, b = (self._known[name][0] for name in position.sightings)

        def answer_at(transform: Matrix) -> Decision:
            return Decision("maybe", (Member.of(a), Member.of(b, transform)), "")

        asked = answer_at(read_position(cell, a, b, self._known))
        return any(self._ledger.same_question(asked, answer_at(pose)) for pose in self._poses(a.id, b.id))

    def _poses(self, a: str, b: str) -> Iterator[Matrix]:
        for decision in self._decisions:
            members = {member.id: member for member in decision.present}
            if {a, b} <= members.keys():
                yield decision.pair(members[a], members[b]).transform
        with suppress(ReconError):  # there may be no layout
            yield from (one.transform for one in self._ledger.suggested(a, b))

    @cached_property
    def _decisions(self) -> list[Decision]:
        return [one for one in self._ledger.store.all() if one.kind in ("accept", "reject", "maybe", "lock")]

    def _outlines_so_far(self, sighting: str) -> list[Points]:
        """As it is, as it was found, and as the user has drawn it."""
        key = self._known[sighting][1].photo
        if key not in self._outlines:
            outlines = self._outlines[key] = {}
            with self._project.transaction() as database:
                present, retired = photos.read_found(database, key)
                corrections = read_corrections(database, key) + read_corrections(database, key, undone=True)
            for found in (*self._project.photo(key).objects, *present, *retired):
                outlines.setdefault(found.id, []).append(found.outline)
            for correction in corrections:
                if correction.kind == "redraw" and correction.points is not None:
                    outlines.setdefault(correction.object_id, []).append(correction.points)
        return self._outlines[key][sighting]

    @cached_property
    def _project(self) -> Project:
        return Project.open(self._ledger.folder)


def _box_miss(position: Position, outline: Points) -> float:
    return float(np.abs(np.subtract(outline_box(outline), position.box)).max())


def _lie_together(one: Points, other: Points) -> bool:
    first, second = (shapely.Polygon(outline).buffer(0) for outline in (one, other))
    near = first.distance(second) <= _WIDEST_GAP_DIAMETERS * max(diameter(one), diameter(other))
    return bool(near and first.intersection(second).area <= _MOST_OVERLAP_SHARE * min(first.area, second.area))
