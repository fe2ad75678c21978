"""Record what the expert has found with the real pieces."""

import difflib
import getpass
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from recon.arrays import Matrix
from recon.errors import ContradictionError, ReconError
from recon.fragment import Fragment
from recon.layout import Layout
from recon.project import Project
from recon.project.decisions import Decision, DecisionStore, Kind, Member, steering_of
from recon.render.layout_file import read_layout
from recon.review.decision_table import read_decision_rows
from recon.review.shapes import Shapes
from recon.review.sides import arrow, side_stretch
from recon.steering import Steering

if TYPE_CHECKING:
    from recon.actions.assemble import Assembler

ANSWERS = ("accept", "reject", "maybe", "never")


def default_author() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "unknown"


class Ledger:
    """One author's access to a project's decisions. It never takes the project's lock."""

    def __init__(self, folder: Path, fragments: Sequence[Fragment], author: str | None = None) -> None:
        self.folder = folder
        self.store = DecisionStore(folder)
        self.fragments = {fragment.id: fragment for fragment in fragments}
        self.author = (author or "").strip() or default_author()

    @classmethod
    def open(cls, folder: Path, author: str | None = None) -> "Ledger":
        with Project.open(folder) as project:
            return cls(folder, project.fragments(), author)

    @cached_property
    def layout(self) -> Layout:
        return read_layout(self.folder / "results" / "layout.json")

    def find(self, name: str) -> Fragment:
        """By id, or else by id or inventory number in any letter case."""
        if name in self.fragments:
            return self.fragments[name]
        found = [one for one in self.fragments.values() if _folded(name) in (_folded(one.id), _folded(one.inventory))]
        if len(found) == 1 and name.strip():
            return found[0]
        if found and name.strip():
            raise ReconError(f'"{name}" names {len(found)} fragments.', f"Give an id, such as {found[0].id}.")
        close = difflib.get_close_matches(name, self.fragments, n=3)
        hint = f"Did you mean {' or '.join(close)}?" if close else "The ids are on the numbered overlays of the photos."
        raise ReconError(f'The project has no fragment "{name}".', hint)

    def answer(self, kind: Kind, a: str, b: str, note: str = "", transform: Matrix | None = None) -> Decision:
        """On the pose that takes b's source pixels to a's; by default, that of the pair's best suggestion."""
        earlier = self.store.all()
        return self.store.add([self.draft_answer(kind, self.find(a), self.find(b), note, transform, earlier)])[0]

    def lock(self, transforms: Mapping[str, Matrix], note: str = "") -> Decision:
        """Hold fragments as they lie; each transform takes source pixels to one common plane."""
        if len(transforms) < 2:
            raise ReconError("One fragment alone cannot be locked.", "Choose two or more that belong together.")
        members = tuple(Member.of(self.find(name), transform) for name, transform in transforms.items())
        return self.store.add([Decision("lock", members, self.author, note)])[0]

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
        return self.store.add([Decision("exclude", (Member.of(self.find(name)),), self.author, note)])[0]

    def edge(self, name: str, side: int | str, note: str = "") -> Decision:
        fragment = self.find(name)
        decision = Decision("edge", (Member.of(fragment),), self.author, note, stretch=side_stretch(fragment, side))
        return self.store.add([decision])[0]

    def never(self, a: str, b: str, note: str = "") -> Decision:
        return self.store.add([self.draft_never(self.find(a), self.find(b), note, self.store.all())])[0]

    def together(self, names: Sequence[str], note: str = "") -> Decision:
        members = {fragment.id: Member.of(fragment) for fragment in map(self.find, names)}
        if len(members) < 2:
            raise ReconError("One fragment alone belongs with nothing.", "Name two or more.")
        return self.store.add([Decision("together", tuple(members.values()), self.author, note)])[0]

    def up(self, name: str, way: str | complex, note: str = "") -> Decision:
        """`way` is a direction in the fragment's photo."""
        fragment = self.find(name)
        earlier = tuple(one.number for one in self.store.all() if one.kind == "up" and one.ids == [fragment.id])
        decision = Decision("up", (Member.of(fragment),), self.author, note, arrow(fragment, way), earlier)
        return self.store.add([decision])[0]

    def draft_never(self, a: Fragment, b: Fragment, note: str, earlier: Sequence[Decision]) -> Decision:
        if a is b:
            raise ReconError(f"{a.id} cannot join itself.", "Name two different fragments.")
        replaces = tuple(one.number for one in _about(earlier, a, b) if one.kind != "reject")
        return Decision("never", (Member.of(a), Member.of(b)), self.author, note, replaces=replaces)

    def undo(self, numbers: Sequence[int] = ()) -> list[Decision]:
        """Undo the numbered decisions, or else the latest that stands."""
        chosen = [self._numbered(number) for number in numbers]
        if again := [decision.number for decision in chosen if decision.status == "undone"]:
            raise ReconError(f"Decision {again[0]} is already undone.", "`recon decide list` shows those in force.")
        chosen = chosen or [decision for decision in self.store.all() if decision.status != "undone"][-1:]
        if not chosen:
            raise ReconError("There is no decision to undo.", "`recon decide list --all` shows the past ones.")
        self.store.undo([decision.number for decision in chosen], self.author)
        return chosen

    def note(self, number: int, text: str) -> Decision:
        self.store.set_note(self._numbered(number).number, text)
        return self._numbered(number)

    def conflict(self) -> list[Decision]:
        """The few decisions that cannot all hold; empty when they agree."""
        decisions = self.store.all()
        steering = steering_of(decisions, list(self.fragments.values()))
        if not steering.accepted:  # only what must hold can be contradicted
            return []
        from recon.actions.assemble import Assembler

        return conflicting(Assembler(self.folder), steering, decisions)

    def applies(self, decision: Decision) -> bool:
        """False when too few of its fragments are still in the project as they were."""
        present = sum(member.still_is(self.fragments.get(member.id)) for member in decision.members)
        return present >= min(2, len(decision.members))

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
            raise ReconError(f"{a.id} cannot join itself.", "Name two different fragments.")
        answered = {
            one.number: one.pair(*sorted(one.members, key=lambda member: member.id != a.id)).transform
            for one in _about(earlier, a, b)
            if one.kind != "never"
        }
        if transform is None:
            transform = self._best_pose(a.id, b.id, list(answered.values()))
        shapes = Shapes([a, b])
        pose = shapes.relative_pose(a.id, b.id, transform)
        replaces = tuple(
            number
            for number, other in answered.items()
            if shapes.same_pose(a.id, b.id, pose, shapes.relative_pose(a.id, b.id, other))
        )
        replaces += tuple(one.number for one in _about(earlier, a, b) if one.kind == "never" and kind != "reject")
        return Decision(kind, (Member.of(a), Member.of(b, transform)), self.author, note, replaces=replaces)

    def _best_pose(self, a: str, b: str, answered: Sequence[Matrix]) -> Matrix:
        between = [one for one in self.layout.suggestions if one.a in (a, b) and one.b in (a, b)]
        if between:
            best = max(between, key=lambda one: (one.joined, one.probability))
            return best.transform if best.a == a else np.linalg.inv(best.transform)
        if answered:  # a rejected pose is no longer suggested, but the expert may think again
            return answered[-1]
        raise ReconError(
            f"No join between {a} and {b} has been suggested, so there is no position to decide on.",
            "To join them yourself, lay them together on the light table of `recon review` and pin them.",
        )


@dataclass(frozen=True)
class Imported:
    saved: list[Decision]
    repeats: int  # rows that say what is already in force
    warnings: list[str]


def import_table(ledger: Ledger, path: Path) -> Imported:
    """Store all of a CSV file's decisions or none."""
    (rows, warnings), earlier = read_decision_rows(path), ledger.store.all()
    drafts: dict[frozenset[str], tuple[int, Decision]] = {}
    for row in rows:
        try:
            if row.kind == "exclude":
                draft = Decision("exclude", (Member.of(ledger.find(row.a)),), ledger.author, row.note)
            else:
                draft = ledger.draft_answer(row.kind, ledger.find(row.a), ledger.find(row.b), row.note, None, earlier)
            draft = replace(draft, author=row.author or draft.author)
            line, first = drafts.setdefault(frozenset(draft.ids), (row.line, draft))
            if first.kind != draft.kind:
                raise ReconError(f"Line {line} gives the same pair another answer.", "Keep one of the two.")
        except ReconError as error:
            problem = f"{path}, line {row.line}: {error.problem}"
            raise ReconError(problem, f"{error.remedy} Nothing was imported.") from None
    # By pair and not by pose: a sheet imported twice must not go on to refuse the pair's next suggestion.
    standing = {(one.kind, frozenset(one.ids)) for one in earlier if one.status == "in force"}
    fresh = [draft for ids, (_, draft) in drafts.items() if (draft.kind, ids) not in standing]
    return Imported(ledger.store.add(fresh), len(rows) - len(fresh), warnings)


def conflicting(assembler: "Assembler", steering: Steering, decisions: Sequence[Decision]) -> list[Decision]:
    try:
        assembler.check(steering)
    except ContradictionError as error:
        return [decision for decision in decisions if decision.number in error.decisions]
    return []


def _about(decisions: Sequence[Decision], a: Fragment, b: Fragment) -> list[Decision]:
    return [one for one in decisions if one.kind in ANSWERS and one.status != "undone" and set(one.ids) == {a.id, b.id}]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
