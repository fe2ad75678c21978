"""The expert's decisions, in a file of their own that no computation rewrites or locks.

A decision holds poses between sightings' pixels rather than the numbers of candidates, so it outlives a new
photo, new matching and a new model. None is ever deleted: undoing only marks it.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.constraints import Company, Constraints, Exclusion, PlaceAnswer, PosedPair, WallEdge, WayUp
from recon.core.fragment import Fragment, Sighting, by_sighting
from recon.geometry.polylines import centroid, diameter
from recon.geometry.transforms import apply
from recon.project.decisions_database import FILE_NAME, decisions_database
from recon.project.folder import Project
from recon.project.heirs import Heir, choose_heir, heirs_by_sighting

_SAME_JOIN = 0.25  # of a diameter; wide, since refining a layout moves its fragments from where they were accepted

Kind: TypeAlias = Literal[
    "accept", "reject", "maybe", "lock", "exclude", "edge", "never", "together", "up", "place", "misplace", "join"
]
Status: TypeAlias = Literal["in force", "replaced", "undone"]
Lapse: TypeAlias = Literal["gone", "moved", "unaligned", "back", "merged"]
_FOR_EVERY_PART = ("exclude", "lock", "together")
_WITHOUT_POSITION = ("exclude", "never", "together", "join")


@dataclass(frozen=True, eq=False)
class Member:
    """A fragment that a decision names. It is stored with the sighting then in use, and read with today's."""

    id: str
    transform: Matrix  # source pixels to a plane that the decision's members share
    centre: tuple[float, float]  # source pixels
    diameter: float
    sighting: str  # whose source pixels those are
    lapse: Lapse | None = None

    @classmethod
    def of(cls, fragment: Fragment, transform: Matrix | None = None) -> "Member":
        x, y = centroid(fragment.outline)
        placed = np.eye(3) if transform is None else np.asarray(transform, float)
        return cls(fragment.id, placed, (float(x), float(y)), diameter(fragment.outline), fragment.in_use.id)

    def carried(self, fragment: Fragment, seen: Sighting, posed: bool) -> "Member":
        """From the sighting `seen` to the one in use."""
        if seen.to_source is None or seen.back:
            lapse: Lapse = "back" if seen.back else "unaligned"
            return replace(self, id=fragment.id, lapse=lapse if posed else None)
        centre, right, below = apply(seen.to_source, self.centre + np.array([[0, 0], [1, 0], [0, 1]]))
        size = self.diameter * abs(np.linalg.det([right - centre, below - centre])) ** 0.5
        moved = np.hypot(*(centroid(fragment.outline) - centre)) > max(size, diameter(fragment.outline)) / 2
        transform = self.transform @ np.linalg.inv(seen.to_source)
        return Member(fragment.id, transform, tuple(centre), size, fragment.in_use.id, "moved" if moved else None)


@dataclass(frozen=True, eq=False)
class Decision:
    kind: Kind
    members: tuple[Member, ...]  # two for an answer, two or more for a lock or "together", else one
    author: str
    note: str = ""
    stretch: Points | None = None  # in source pixels: a polyline along an edge, or an arrow that points up
    replaces: tuple[int, ...] = ()  # earlier answers to the same question
    time: str = field(default_factory=lambda: _now())
    number: int = 0  # given when it is stored
    status: Status = "in force"
    undone_time: str | None = None
    picture: str = ""  # on which a place lies; its member's transform leads to that picture's pixels

    @property
    def ids(self) -> list[str]:
        return [member.id for member in self.members]

    @property
    def present(self) -> list[Member]:
        return [member for member in self.members if not member.lapse]

    @property
    def applies(self) -> bool:
        return len(self.present) >= min(2, len(self.members))

    def pair(self, a: Member, b: Member) -> PosedPair:
        return PosedPair(self.number, a.id, b.id, np.linalg.solve(a.transform, b.transform))

    @cached_property
    def links(self) -> list[tuple[Member, Member, PosedPair]]:
        """The pairs of neighbours that hold its members together."""
        return [(a, b, self.pair(a, b)) for a, b in _nearest_neighbour_tree(self.present)]


class DecisionStore:
    """Each call is one short transaction, so any thread or process may decide while the solver runs."""

    def __init__(self, folder: Path, fragments: Sequence[Fragment] | None = None) -> None:
        """With `fragments`, decisions are read for those as they are now; without, as they were stored."""
        self._database = decisions_database(folder)
        self.path = self._database.path
        self._sightings = None if fragments is None else by_sighting(fragments)
        self._heirs = heirs_by_sighting(fragments or ())
        self._read: dict[tuple[object, ...], Decision] = {}

    def all(self) -> list[Decision]:
        """A decision that has not changed since the last call is the same object."""
        with self.transaction() as database:
            rows = database.execute("SELECT * FROM decision ORDER BY number").fetchall()
        replaced = {number for row in rows if not row["undone_time"] for number in json.loads(row["replaces"])}
        keyed = {(*row, row["number"] in replaced): row for row in rows}
        read = self._read = {key: self._read.get(key) or self._decision(row, replaced) for key, row in keyed.items()}
        return list(read.values())

    def _decision(self, row: sqlite3.Row, replaced: set[int]) -> Decision:
        stored = _decode(row, replaced)
        return stored if self._sightings is None else _carried(_inherited(stored, self._heirs), self._sightings)

    def add(self, decisions: Sequence[Decision]) -> list[Decision]:
        """Store all or none. They are on the disk when this returns them with their numbers."""
        columns = "kind, members, stretch, replaces, note, author, time, picture"
        insert = f"INSERT INTO decision ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        with self.transaction(writing=True) as database:
            return [replace(one, number=database.execute(insert, _encode(one)).lastrowid or 0) for one in decisions]

    def undo(self, numbers: Sequence[int], author: str) -> None:
        update = "UPDATE decision SET undone_by = ?, undone_time = ? WHERE number = ? AND undone_time IS NULL"
        with self.transaction(writing=True) as database:
            database.executemany(update, [(author, _now(), number) for number in numbers])

    def reinstate(self, numbers: Sequence[int]) -> None:
        """Takes back an undo."""
        update = "UPDATE decision SET undone_by = NULL, undone_time = NULL WHERE number = ?"
        with self.transaction(writing=True) as database:
            database.executemany(update, [(number,) for number in numbers])

    def set_note(self, number: int, note: str) -> None:
        with self.transaction(writing=True) as database:
            database.execute("UPDATE decision SET note = ? WHERE number = ?", (note, number))

    def transaction(self, writing: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        """Before a write the whole file is checked, since the workbench stays open for days."""
        if writing:
            self._database.check()
        return self._database.transaction(writing)


def _inherited(decision: Decision, heirs: Mapping[str, list[Heir]]) -> Decision:
    """What was decided of a fragment that has broken holds for the part that it concerns, or for all its parts."""
    members, stretch = [], decision.stretch
    for member in decision.members:
        parts = heirs.get(member.sighting, [])
        if parts and decision.kind not in _FOR_EVERY_PART:
            others = [apply(one.transform, np.array([one.centre])) for one in decision.members if one is not member]
            is_posed = others and decision.kind not in _WITHOUT_POSITION
            near = apply(np.linalg.inv(member.transform), others[0]) if is_posed else stretch
            parts = [choose_heir(parts, near)]
            stretch = None if stretch is None else apply(parts[0][1], stretch)
        members += [Member.of(part, member.transform @ np.linalg.inv(to_part)) for part, to_part in parts] or [member]
    return replace(decision, members=tuple(members), stretch=stretch) if heirs else decision


def _carried(decision: Decision, sightings: Mapping[str, tuple[Fragment, Sighting]]) -> Decision:
    members: list[Member] = []
    stretch, named = decision.stretch, set()
    for member in decision.members:
        if member.sighting not in sightings:
            members.append(replace(member, lapse="gone"))
            continue
        fragment, seen = sightings[member.sighting]
        carried = member.carried(fragment, seen, decision.kind not in _WITHOUT_POSITION)
        members.append(replace(carried, lapse="merged") if fragment.id in named else carried)
        named.add(fragment.id)
        if stretch is not None and seen.to_source is not None:
            stretch = apply(seen.to_source, stretch)
    return replace(decision, members=tuple(members), stretch=stretch)


def load_constraints(folder: Path, fragments: Sequence[Fragment] | None = None) -> Constraints:
    """The decisions in force, less their members that are no longer among the fragments (default: the project's)."""
    if fragments is None:
        fragments = Project.open(folder).fragments() if (folder / FILE_NAME).exists() else ()
    return constraints_of(DecisionStore(folder, fragments).all())


def constraints_of(decisions: Sequence[Decision]) -> Constraints:
    accepted, rejected, excluded, edges, ups, places = [], [], [], [], [], []
    companies: dict[str, list[Company]] = {"never": [], "together": [], "join": []}
    stated: dict[tuple[str, str], list[Matrix]] = defaultdict(list)
    for decision in decisions:
        members = decision.present
        if decision.status != "in force" or not members:
            continue
        if decision.kind in ("accept", "lock"):
            for a, b, pair in decision.links:
                # A lock may repeat an accepted join. Stated twice, it would compete with itself for the rim.
                earlier = (*stated[a.id, b.id], *map(np.linalg.inv, stated[b.id, a.id]))
                if not any(_agree(a, b, pair.transform, transform) for transform in earlier):
                    accepted.append(pair)
                    stated[a.id, b.id].append(pair.transform)
        elif decision.kind == "reject" and len(members) == 2:
            rejected.append(decision.links[0][2])
        elif decision.kind == "exclude":
            excluded += [Exclusion(decision.number, member.id) for member in members]
        elif decision.kind == "edge" and decision.stretch is not None:
            edges.append(WallEdge(decision.number, members[0].id, decision.stretch))
        elif decision.kind == "up" and decision.stretch is not None:
            ups.append(WayUp(decision.number, members[0].id, decision.stretch))
        elif decision.kind in ("place", "misplace"):
            said = decision.picture, members[0].transform, decision.kind == "place"
            places.append(PlaceAnswer(decision.number, members[0].id, *said))
        elif decision.kind in companies and len(members) > 1:
            companies[decision.kind].append(Company(decision.number, tuple(member.id for member in members)))
    never, together, joined = map(tuple, companies.values())
    return Constraints(
        tuple(accepted), tuple(rejected), tuple(excluded), tuple(edges), never, together, tuple(ups), tuple(places),
        joined,
    )  # fmt: skip


def _agree(a: Member, b: Member, one: Matrix, other: Matrix) -> bool:
    """Whether two transforms from b's pixels to a's put b's rim in nearly the same place."""
    rim = b.centre + b.diameter / 2 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    return bool(np.hypot(*(apply(one, rim) - apply(other, rim)).T).mean() < _SAME_JOIN * a.diameter)


def _nearest_neighbour_tree(members: Sequence[Member]) -> Iterator[tuple[Member, Member]]:
    """The shortest links that hold the members together (Prim), so that a lock is stated between neighbours."""
    centres = np.vstack([apply(member.transform, np.array([member.centre])) for member in members])
    distance, nearest = np.full(len(members), np.inf), np.zeros(len(members), int)
    outside, latest = np.arange(len(members)) > 0, 0
    while outside.any():
        from_latest = np.hypot(*(centres - centres[latest]).T)
        nearest[from_latest < distance] = latest
        distance = np.minimum(distance, from_latest)
        latest = int(np.where(outside, distance, np.inf).argmin())
        outside[latest] = False
        yield members[nearest[latest]], members[latest]


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _encode(decision: Decision) -> tuple[str | None, ...]:
    members = json.dumps([[m.sighting, m.transform.tolist(), m.centre, m.diameter] for m in decision.members])
    stretch = None if decision.stretch is None else json.dumps(decision.stretch.tolist())
    replaces = json.dumps(decision.replaces)
    return decision.kind, members, stretch, replaces, decision.note, decision.author, decision.time, decision.picture


def _decode(row: sqlite3.Row, replaced: set[int]) -> Decision:
    members = [Member(name, np.array(to), (x, y), size, name) for name, to, (x, y), size in json.loads(row["members"])]
    return Decision(
        kind=row["kind"],
        members=tuple(members),
        author=row["author"],
        note=row["note"],
        stretch=None if row["stretch"] is None else np.array(json.loads(row["stretch"])),
        replaces=tuple(json.loads(row["replaces"])),
        time=row["time"],
        number=row["number"],
        status="undone" if row["undone_time"] else "replaced" if row["number"] in replaced else "in force",
        undone_time=row["undone_time"],
        picture=row["picture"],
    )
