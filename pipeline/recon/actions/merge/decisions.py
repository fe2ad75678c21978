"""The other copy's decisions, each with its own author, date and note."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from recon.actions.merge.disagreements import Disagreements
from recon.actions.upkeep.wording import describe, local_time
from recon.core.fragment import Fragment
from recon.core.names import Names
from recon.files.whole import is_sound
from recon.geometry.polylines import diameter
from recon.geometry.poses import SAME_POSITION
from recon.geometry.transforms import apply
from recon.project import Project
from recon.project.decisions import Decision, DecisionStore
from recon.project.references import FOLDER, Reference, keep_reference, read_reference
from recon.review.shapes import Shapes

_HOLDING = {"accept", "lock"}
_POSED = {*_HOLDING, "reject", "maybe"}
_PLACING = {"place", "misplace"}
_SAME_WAY_UP = np.radians(20)


@dataclass
class MergedDecisions:
    added: list[int] = field(default_factory=list)  # their numbers here
    reinstated: list[int] = field(default_factory=list)
    undone: list[int] = field(default_factory=list)
    notes: list[tuple[int, str, str]] = field(default_factory=list)  # a decision's number, its note before, and after
    left_out: list[str] = field(default_factory=list)  # in words: those on fragments that this project lacks


def merge_decisions(
    project: Project, other: Project, names: Mapping[str, str], author: str, disagreements: Disagreements
) -> MergedDecisions:
    """`names` gives our id for each of their sightings."""
    fragments, done = project.fragments(), MergedDecisions()
    store, label = DecisionStore(project.folder, fragments), Names.of_fragments(fragments).label
    ours, geometry, new = store.all(), _Geometry(fragments), []
    stored = {_identity(one): own for one, own in zip(DecisionStore(project.folder).all(), ours, strict=True)}
    about: dict[str, list[Decision]] = {}
    for own in (own for own in ours if own.status == "in force" and own.applies):
        for name in own.ids:
            about.setdefault(name, []).append(own)

    theirs = []
    for one in DecisionStore(other.folder).all():
        if names.keys() >= set(one.ids):
            members = tuple(replace(member, id=names[member.id], sighting=names[member.id]) for member in one.members)
            theirs.append(replace(one, members=members, replaces=()))
        elif one.status == "in force":
            done.left_out.append(describe(one))
    for one, read in zip(theirs, _read_for(fragments, theirs), strict=True):
        if twin := stored.get(_identity(one)):
            _compare_copies(twin, one, label, disagreements, done)
        elif one.status == "in force" and not read.applies:
            done.left_out.append(describe(read, label))
        elif one.status == "in force":
            near = list({own.number: own for name in read.ids for own in about.get(name, ())}.values())
            if any(geometry.says_the_same(own, read) and one.note in ("", own.note) for own in near):
                continue
            against = [own for own in near if geometry.contradicts(own, read)]
            subject, here = (
                f"A decision on {' and '.join(map(label, read.ids[:2]))}",
                (_in_words(own, label) for own in against),
            )
            if not against or disagreements.yields(subject, "; ".join(here), _in_words(read, label, against)):
                new.append(replace(one, replaces=tuple(own.number for own in against)))

    for file in {one.picture for one in new if one.picture}:
        _copy_picture(read_reference(other.folder, file), other.folder, project.folder)
    done.added = [one.number for one in store.add(new)] if new else []
    if done.undone or done.reinstated:
        store.undo(done.undone, author)
        store.reinstate(done.reinstated)
    for number, _, note in done.notes:
        store.set_note(number, note)
    return done


def _identity(stored: Decision) -> tuple[object, ...]:
    """The same in every copy that has this very decision."""
    members = tuple((member.sighting, member.transform.tobytes()) for member in stored.members)
    return (
        stored.kind,
        stored.author,
        stored.time,
        members,
        None if stored.stretch is None else stored.stretch.tobytes(),
    )


def _read_for(fragments: Sequence[Fragment], decisions: Sequence[Decision]) -> list[Decision]:
    """As they would be read here, for the sightings in use."""
    with TemporaryDirectory() as folder:
        store = DecisionStore(Path(folder), fragments)
        store.add(decisions)
        return store.all()


def _compare_copies(
    own: Decision, theirs: Decision, label: Callable[[str], str], disagreements: Disagreements, done: MergedDecisions
) -> None:
    """An answer that either side has replaced comes up through the answer that replaced it."""
    subject = f"Decision {own.number}, that {describe(own, label)}"
    if {own.status, theirs.status} == {"in force", "undone"}:
        if disagreements.yields(subject, f"it is {own.status}", f"it is {theirs.status}"):
            (done.undone if theirs.status == "undone" else done.reinstated).append(own.number)
    elif theirs.note not in ("", own.note) and (
        not own.note or disagreements.yields(subject, f'its note is "{own.note}"', f'its note is "{theirs.note}"')
    ):
        done.notes.append((own.number, own.note, theirs.note))


def _in_words(one: Decision, label: Callable[[str], str], rivals: Sequence[Decision] = ()) -> str:
    otherwise = ", in another position" * any(
        {one.kind, rival.kind} <= _HOLDING or one.kind == rival.kind for rival in rivals
    )
    return f"{describe(one, label)}{otherwise} ({one.author}, {local_time(one)}{f': {one.note}' * bool(one.note)})"


def _copy_picture(picture: Reference, theirs: Path, ours: Path) -> None:
    if not is_sound(ours / FOLDER / picture.file) and is_sound(picture.path(theirs)):
        keep_reference(ours, picture.name, picture.path(theirs).read_bytes())
        picture.save(ours)


class _Geometry:
    """Compares two decisions that share a fragment."""

    def __init__(self, fragments: Sequence[Fragment]) -> None:
        self._fragments = {one.id: one for one in fragments}

    def says_the_same(self, one: Decision, other: Decision) -> bool:
        return one.kind == other.kind and set(one.ids) == set(other.ids) and self._coincide(one, other)

    def contradicts(self, one: Decision, other: Decision) -> bool:
        kinds, shared = {one.kind, other.kind}, len(set(one.ids) & set(other.ids))
        if "exclude" in kinds:
            return bool(kinds & {*_HOLDING, "place", "join"})
        if "never" in kinds:
            return shared == 2 and bool(kinds & {"accept", "maybe", "join"})
        if kinds <= _HOLDING or kinds in ({"up"}, {"place"}):
            return not self._coincide(one, other)
        return (
            len(kinds) == 2 and (kinds == _PLACING or (kinds <= _POSED and shared == 2)) and self._coincide(one, other)
        )

    def _coincide(self, one: Decision, other: Decision) -> bool:
        """Whether they put the fragments, or draw the line, that they share in much the same place."""
        ours, theirs = ({member.id: member for member in each.present} for each in (one, other))
        shared = [name for name in ours if name in theirs]
        if one.kind in _POSED:
            shapes = Shapes([self._fragments[name] for name in shared]) if shared else None
            return not shapes or all(
                shapes.same_position(
                    *(
                        shapes.relative_pose(a, b, each.pair(by[a], by[b]).transform)
                        for each, by in ((one, ours), (other, theirs))
                    ),
                )
                for a, b in pairwise(shared)
            )
        outline = self._fragments[shared[0]].outline if shared else np.empty((0, 2))
        if one.kind in _PLACING:
            here, there = (apply(each.members[0].transform, outline) for each in (one, other))
            return one.picture == other.picture and bool(
                np.hypot(*(here - there).T).mean() < SAME_POSITION * diameter(here)
            )
        if one.stretch is None or other.stretch is None:
            return True
        if one.kind == "up":
            up, other_up = (
                complex(*(each.stretch[1] - each.stretch[0])) for each in (one, other) if each.stretch is not None
            )
            return bool(abs(np.angle(up / other_up)) < _SAME_WAY_UP)
        return bool(
            np.hypot(*(one.stretch.mean(axis=0) - other.stretch.mean(axis=0))) < SAME_POSITION * diameter(outline)
        )
