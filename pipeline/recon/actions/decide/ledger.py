"""Record what the expert has found with the real pieces."""

import getpass
import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from recon.actions.upkeep.glued import Offer, glued_offers
from recon.actions.upkeep.stored_layout import carried_layout
from recon.arrays import Matrix
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment, by_sighting
from recon.core.names import Names
from recon.errors import ContradictionError, ReconError
from recon.geometry.polylines import diameter
from recon.geometry.poses import SAME_POSITION
from recon.geometry.transforms import apply
from recon.layout import Layout, Place, Suggestion
from recon.match.weights import weights_digest
from recon.project import Project
from recon.project.cache import Cache
from recon.project.decisions import Decision, DecisionStore, Kind, Member, constraints_of
from recon.render.layout_file import read_stored_layout
from recon.render.outdated import mark_outdated
from recon.render.positions import read_position
from recon.review.shapes import Shapes
from recon.review.sides import arrow, side_stretch

if TYPE_CHECKING:
    from recon.actions.assemble.assembler import Assembler

ANSWERS = ("accept", "reject", "maybe", "never", "join")
_WITHOUT_POSITION = ("never", "join")
_SOUND_PINS = "sound pins"  # records of decisions that the solver has found to agree
_LIKELY = 0.5  # the probability from which a position is taken to be the one that the expert means


class AnsweredAlreadyError(ReconError):
    def __init__(self, earlier: Sequence[Decision]) -> None:
        super().__init__(f"{earlier[-1].author} has already answered this.", "Keep that answer, or replace it.")
        self.earlier = earlier


def default_author() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


class Ledger:
    """One author's access to a project's decisions. It never takes the project's lock."""

    def __init__(
        self, folder: Path, fragments: Sequence[Fragment], author: str | None = None,
        store: DecisionStore | None = None, overrules: Collection[int] | None = None,
    ) -> None:  # fmt: skip
        """With `overrules`, the author has been shown those decisions, and no other may be replaced."""
        self.folder = folder
        self.store = store or DecisionStore(folder, fragments)
        self._overrules = overrules
        self.fragments = {fragment.id: fragment for fragment in fragments}
        self.author = (author or "").strip() or default_author()

    @classmethod
    def open(cls, folder: Path, author: str | None = None) -> "Ledger":
        with Project.open(folder) as project:
            return cls(folder, project.fragments(), author)

    @cached_property
    def layout(self) -> Layout:
        return carried_layout(
            read_stored_layout(self.folder / "results" / "layout.json"), list(self.fragments.values())
        )

    def find(self, name: str) -> Fragment:
        return self.fragments[name if name in self.fragments else self._names.find(name)]

    def save(self, decisions: Sequence[Decision]) -> list[Decision]:
        if self._overrules is not None:
            unseen = {number for one in decisions for number in one.replaces}.difference(self._overrules)
            earlier = [one for one in self.store.all() if one.number in unseen and one.status == "in force"]
            # Saying where two join overrules nobody who has said that they do.
            if all(one.kind != "never" for one in decisions):
                earlier = [one for one in earlier if one.kind != "join"]
            if earlier:
                raise AnsweredAlreadyError(earlier)
        saved = self.store.add(decisions)
        if any(one.kind != "maybe" or one.replaces for one in saved):
            mark_outdated(self.folder / "results")
        return saved

    def answer(self, kind: Kind, a: str, b: str, note: str = "", transform: Matrix | None = None) -> Decision:
        """On the pose that takes b's source pixels to a's; by default, that of the pair's best suggestion."""
        earlier = self.store.all()
        return self.save([self.draft_answer(kind, self.find(a), self.find(b), note, transform, earlier)])[0]

    def accept_best(self, a: str, b: str, note: str = "") -> Decision:
        return self.save([self.draft_best(self.find(a), self.find(b), note, self.store.all())])[0]

    def join(self, a: str, b: str, note: str = "") -> Decision:
        return self.save([self.draft_join(self.find(a), self.find(b), note, self.store.all())])[0]

    def read_position(self, a: str, b: str, text: str) -> Matrix:
        return read_position(text, self.find(a), self.find(b), by_sighting(self.fragments.values()))

    def lock(self, transforms: Mapping[str, Matrix], note: str = "") -> Decision:
        """Hold fragments as they lie; each transform takes source pixels to one common plane."""
        if len(transforms) < 2:
            raise ReconError("One fragment alone cannot be locked.", "Choose two or more that belong together.")
        members = tuple(Member.of(self.find(name), transform) for name, transform in transforms.items())
        return self.save([Decision("lock", members, self.author, note)])[0]

    def lock_group(self, name: str, note: str = "") -> Decision:
        """Lock the group of the last layout that has this number, or holds this fragment."""
        groups, placements = self.layout.groups, self.layout.placements
        if name.isdecimal() and name not in self.fragments and int(name) in groups:
            members = groups[int(name)]
        else:
            found = self.find(name).id
            members = groups[placements[found].group] if found in placements else [found]
        return self.lock({one: placements[one].transform for one in members if one in self._placed}, note)

    def exclude(self, name: str, note: str = "") -> Decision:
        return self.save([Decision("exclude", (Member.of(self.find(name)),), self.author, note)])[0]

    def edge(self, name: str, side: int | str, note: str = "") -> Decision:
        fragment = self.find(name)
        decision = Decision("edge", (Member.of(fragment),), self.author, note, stretch=side_stretch(fragment, side))
        return self.save([decision])[0]

    def never(self, a: str, b: str, note: str = "") -> Decision:
        return self.save([self.draft_never(self.find(a), self.find(b), note, self.store.all())])[0]

    def together(self, names: Sequence[str], note: str = "") -> Decision:
        members = {fragment.id: Member.of(fragment) for fragment in map(self.find, names)}
        if len(members) < 2:
            raise ReconError("One fragment alone belongs with nothing.", "Name two or more.")
        return self.save([Decision("together", tuple(members.values()), self.author, note)])[0]

    def up(self, name: str, way: str | complex, note: str = "") -> Decision:
        """`way` is a direction in the fragment's photo."""
        fragment = self.find(name)
        earlier = tuple(one.number for one in self.store.all() if one.kind == "up" and one.ids == [fragment.id])
        decision = Decision("up", (Member.of(fragment),), self.author, note, arrow(fragment, way), earlier)
        return self.save([decision])[0]

    def place(self, name: str, accepted: bool, note: str = "", place: Place | None = None) -> Decision:
        """By default on its place in the layout, or else its likeliest."""
        return self.save([self.draft_place(name, accepted, note, place)])[0]

    def draft_place(self, name: str, accepted: bool, note: str = "", place: Place | None = None) -> Decision:
        fragment = self.find(name)
        own = (one for one in self.layout.places if one.fragment == fragment.id)
        place = place or max(own, key=lambda one: (one.chosen, one.probability), default=None)
        if place is None:
            raise ReconError(
                f"No place has been suggested for {fragment.label}.",
                "Run `recon assemble --reference PICTURE`, or lay it on the picture in `recon review`.",
            )
        picture, rim = self.layout.walls[place.wall].file, apply(place.transform, fragment.outline)

        def is_overruled(one: Decision) -> bool:
            there = apply(one.members[0].transform, fragment.outline)
            same = one.picture == picture and np.hypot(*(there - rim).T).mean() < SAME_POSITION * diameter(rim)
            return same or (accepted and one.kind == "place")

        earlier = (one for one in self.store.all() if one.picture and one.ids == [fragment.id] and one.applies)
        replaces = tuple(one.number for one in earlier if one.status != "undone" and is_overruled(one))
        members, kind = (Member.of(fragment, place.transform),), "place" if accepted else "misplace"
        return Decision(cast(Kind, kind), members, self.author, note, replaces=replaces, picture=picture)

    def draft_never(self, a: Fragment, b: Fragment, note: str, earlier: Sequence[Decision]) -> Decision:
        if a is b:
            raise ReconError(f"{a.label} cannot join itself.", "Name two different fragments.")
        replaces = tuple(one.number for one in _about(earlier, a, b) if one.kind != "reject")
        return Decision("never", (Member.of(a), Member.of(b)), self.author, note, replaces=replaces)

    def draft_join(self, a: Fragment, b: Fragment, note: str, earlier: Sequence[Decision]) -> Decision:
        replaces = tuple(one.number for one in _about(earlier, a, b) if one.kind in _WITHOUT_POSITION)
        return replace(self.draft_never(a, b, note, ()), kind="join", replaces=replaces)

    def draft_best(self, a: Fragment, b: Fragment, note: str, earlier: Sequence[Decision]) -> Decision:
        """That the two join: at their best position where that is likely, and else at none."""
        suggested = self.suggested(a.id, b.id)
        is_guessed = any(one.kind == "join" for one in _about(earlier, a, b))  # those odds take the join for granted
        if any(
            (one.joined and not one.doubtful) or (one.probability >= _LIKELY and not is_guessed) for one in suggested
        ):
            return self.draft_answer("accept", a, b, note, None, earlier)
        return self.draft_join(a, b, note, earlier)

    def undo(self, numbers: Sequence[int] = ()) -> list[Decision]:
        """Undo the numbered decisions, or else the latest that stands."""
        chosen = [self._numbered(number) for number in numbers]
        if again := [decision.number for decision in chosen if decision.status == "undone"]:
            raise ReconError(f"Decision {again[0]} is already undone.", "`recon decide list` shows those in force.")
        chosen = chosen or [decision for decision in self.store.all() if decision.status != "undone"][-1:]
        if not chosen:
            raise ReconError("There is no decision to undo.", "`recon decide list --all` shows the past ones.")
        self.store.undo([decision.number for decision in chosen], self.author)
        mark_outdated(self.folder / "results")
        return chosen

    def note(self, number: int, text: str) -> Decision:
        self.store.set_note(self._numbered(number).number, text)
        return self._numbered(number)

    def conflict(self) -> "Conflict | None":
        decisions = self.store.all()
        constraints = constraints_of(decisions)
        if not constraints.accepted:  # only what must hold can be contradicted
            return None
        cache, key = Cache(self.folder, weights_digest()), _key_of_pins(decisions, constraints, self.fragments)
        if cache.read(_SOUND_PINS, [key]):
            return None
        from recon.actions.assemble.assembler import Assembler

        conflict = conflicting(Assembler(self.folder), constraints, decisions)
        if not conflict:
            cache.write(_SOUND_PINS, {key: {}})
        return conflict

    def glued_offers(self) -> list[Offer]:
        with Project.open(self.folder).catalogue() as catalogue:
            return glued_offers(catalogue, list(self.fragments.values()), constraints_of(self.store.all()))

    def accept_glued(self, offer: Offer, note: str = "") -> Decision:
        return self.lock(offer.transforms, note or f"glued, as {offer.source} shows")

    def offers_named(self, name: str) -> list[Offer]:
        """By a sighting in the photo, the photo's key, or one of the fragments."""
        meant = {name, *self._names.meanings(name)}
        offers = self.glued_offers()
        return [o for o in offers if meant & {*o.sightings, *o.transforms, o.sightings[0].rpartition("-")[0]}]

    @cached_property
    def _names(self) -> Names:
        return Names.of_fragments(self.fragments.values())

    @cached_property
    def _placed(self) -> set[str]:
        return self.fragments.keys() & self.layout.placements.keys()

    def _numbered(self, number: int) -> Decision:
        for decision in self.store.all():
            if decision.number == number:
                return decision
        raise ReconError(f"There is no decision {number}.", "`recon decide list` shows their numbers.")

    def draft_answer(
        self,
        kind: Kind,
        a: Fragment,
        b: Fragment,
        note: str,
        transform: Matrix | None,
        earlier: Sequence[Decision],
    ) -> Decision:
        if a is b:
            raise ReconError(f"{a.label} cannot join itself.", "Name two different fragments.")
        answered = {one.number: _b_to_a(one, a.id) for one in _about(earlier, a, b) if _is_posed(one)}
        if transform is None:
            transform = self._best_pose(a.id, b.id, list(answered.values()))
        shapes = Shapes([a, b])
        pose = shapes.relative_pose(a.id, b.id, transform)
        replaces = tuple(
            number
            for number, other in answered.items()
            if shapes.same_position(pose, shapes.relative_pose(a.id, b.id, other))
        )
        replaces += tuple(one.number for one in _about(earlier, a, b) if one.kind == "never" and kind != "reject")
        replaces += tuple(one.number for one in _about(earlier, a, b) if one.kind == "join" and kind == "accept")
        return Decision(kind, (Member.of(a), Member.of(b, transform)), self.author, note, replaces=replaces)

    def suggested(self, a: str, b: str) -> list[Suggestion]:
        """The pair's suggestions, each with a first."""
        return [
            one if one.a == a else replace(one, a=a, b=b, transform=np.linalg.inv(one.transform))
            for one in self._by_pair.get(frozenset((a, b)), ())
        ]

    def has_pose(self, a: Fragment, b: Fragment, earlier: Sequence[Decision]) -> bool:
        return bool(self.suggested(a.id, b.id)) or any(map(_is_posed, _about(earlier, a, b)))

    def same_question(self, one: Decision, other: Decision) -> bool:
        """Of two decisions about the same fragments."""
        if {one.kind, other.kind} & {"never", "exclude"}:
            return True
        if "join" in (one.kind, other.kind):
            return one.kind == other.kind
        a, b = one.ids
        shapes = Shapes([self.fragments[a], self.fragments[b]])
        return shapes.same_position(*(shapes.relative_pose(a, b, _b_to_a(each, a)) for each in (one, other)))

    @cached_property
    def _by_pair(self) -> dict[frozenset[str], list[Suggestion]]:
        by_pair: dict[frozenset[str], list[Suggestion]] = {}
        for one in self.layout.suggestions:
            by_pair.setdefault(frozenset((one.a, one.b)), []).append(one)
        return by_pair

    def _best_pose(self, a: str, b: str, answered: Sequence[Matrix]) -> Matrix:
        if between := self.suggested(a, b):
            return max(between, key=lambda one: (one.joined, one.probability)).transform
        if answered:  # a rejected pose is no longer suggested, but the expert may think again
            return answered[-1]
        raise ReconError(
            f"No join between {self.fragments[a].label} and {self.fragments[b].label} has been suggested, "
            "so there is no position to decide on.",
            "Give a --position from `recon find`; to rule out every position, use `recon decide never`.",
        )


@dataclass(frozen=True)
class Conflict:
    decisions: list[Decision]  # the few that cannot all hold
    cause: str

    @classmethod
    def of(cls, error: ContradictionError, decisions: Sequence[Decision]) -> "Conflict":
        return cls([decision for decision in decisions if decision.number in error.decisions], error.problem)


def conflicting(assembler: "Assembler", constraints: Constraints, decisions: Sequence[Decision]) -> Conflict | None:
    try:
        assembler.check(constraints)
    except ContradictionError as error:
        return Conflict.of(error, decisions)
    return None


def _key_of_pins(decisions: Sequence[Decision], constraints: Constraints, fragments: Mapping[str, Fragment]) -> str:
    """Of all that the accepted joins could contradict: an answer about a fragment outside them cannot."""
    pinned = {name for pair in constraints.accepted for name in (pair.a, pair.b)}
    about = [
        (one.number, one.ids)
        for one in decisions
        if one.status == "in force" and len(pinned.intersection(one.ids)) >= (2 if one.kind in ANSWERS else 1)
    ]
    poses = [pair.transform.tolist() for pair in constraints.accepted]
    return hashlib.sha256(repr((about, poses, sorted(fragments[name].digest for name in pinned))).encode()).hexdigest()


def _is_posed(answer: Decision) -> bool:
    return answer.kind not in _WITHOUT_POSITION


def _b_to_a(answer: Decision, a: str) -> Matrix:
    return answer.pair(*sorted(answer.members, key=lambda member: member.id != a)).transform


def _about(decisions: Sequence[Decision], a: Fragment, b: Fragment) -> list[Decision]:
    return [
        one
        for one in decisions
        if one.kind in ANSWERS and one.status != "undone" and one.applies and set(one.ids) == {a.id, b.id}
    ]
