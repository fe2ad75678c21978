"""The study: what the user has said of the project, its plaques and its walls. It is kept beside the decisions.

Each act changes a few records. No act is ever deleted: undoing marks it, and the others then make up the records.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from recon.core.plaques import Imprint, Lineage, Said
from recon.project.decisions_database import decisions_database

Subject: TypeAlias = Literal["project", "plaque", "wall", "mark", "placing"]
Record: TypeAlias = dict[str, Any]  # JSON


class Change(NamedTuple):
    subject: Subject
    key: str
    fields: Record | None  # those that it sets; None removes the record


@dataclass(frozen=True)
class Act:
    number: int
    text: str
    changes: tuple[Change, ...]
    author: str
    time: str
    undone: bool


@dataclass(frozen=True)
class Study:
    acts: tuple[Act, ...] = ()
    lineages: tuple[Lineage, ...] = ()

    def records(self, subject: Subject) -> dict[str, Record]:
        """By key, the oldest first."""
        records: dict[str, Record] = {}
        for _, (_, key, fields) in self._changes(subject):
            if fields is None:
                records.pop(key, None)
            else:
                records[key] = records.get(key, {}) | fields
        return records

    def pasts(self, subject: Subject) -> dict[str, list[Record | None]]:
        """By key, each record as it has been after each act, from before it was there."""
        pasts: dict[str, dict[int, Record | None]] = {}
        for act, (_, key, fields) in self._changes(subject):
            pasts.setdefault(key, {0: None})[act.number] = fields
        return {key: list(past.values()) for key, past in pasts.items()}

    @property
    def of_walls(self) -> tuple[dict[str, Record], dict[str, Record], dict[str, Record]]:
        return self.records("wall"), self.records("mark"), self.records("placing")

    @property
    def imprint(self) -> Imprint:
        return Imprint(**self.records("project").get("", {}))

    @cached_property
    def said(self) -> dict[int, Said]:
        """By the plaque's number."""
        said = defaultdict[int, Said](Said)
        for act, (_, key, fields) in self._changes("plaque"):
            before, words = said[int(key)], dict(fields or {})
            names = (*before.names, words.pop("name")) if "name" in words else before.names
            chosen = act.number if words.pop("chosen", False) else before.chosen
            said[int(key)] = replace(before, names=names, chosen=chosen, **words)
        return dict(said)

    def _changes(self, subject: Subject) -> Iterator[tuple[Act, Change]]:
        return ((act, one) for act in self.acts if not act.undone for one in act.changes if one.subject == subject)


def read_study(folder: Path) -> Study:
    with decisions_database(folder).transaction() as database:
        return _read(database)


def study_version(folder: Path) -> str:
    """Another after each act and each undo."""
    with decisions_database(folder).transaction() as database:
        return "{} {}".format(*database.execute("SELECT max(number), sum(undone) FROM study").fetchone())


def act_stands(folder: Path, number: int) -> bool:
    with decisions_database(folder).transaction() as database:
        return bool(database.execute("SELECT 1 FROM study WHERE number = ? AND NOT undone", [number]).fetchone())


class StudyEditor:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.study = _read(database)

    def add(self, text: str, changes: Sequence[Change], author: str) -> Act:
        row = text, json.dumps(changes, allow_nan=False), author, datetime.now(UTC).isoformat(timespec="seconds")
        self._database.execute("INSERT INTO study (text, changes, author, time, undone) VALUES (?, ?, ?, ?, 0)", row)
        self.study = _read(self._database)
        return self.study.acts[-1]

    def undo(self, number: int) -> None:
        self._database.execute("UPDATE study SET undone = 1 WHERE number = ?", [number])
        self.study = _read(self._database)

    def keep(self, lineages: Sequence[Lineage]) -> None:
        changed = set(lineages) - set(self.study.lineages)
        rows = [(one.number, one.name, json.dumps(one.sightings), one.leads, one.parted_from) for one in changed]
        self._database.executemany("INSERT OR REPLACE INTO plaque VALUES (?, ?, ?, ?, ?)", sorted(rows))
        self.study = _read(self._database)


@contextmanager
def edit_study(folder: Path) -> Iterator[StudyEditor]:
    """All or nothing, and nobody else writes meanwhile."""
    stored = decisions_database(folder)
    stored.check()
    with stored.transaction(writing=True) as database:
        yield StudyEditor(database)


def _read(database: sqlite3.Connection) -> Study:
    acts = (
        Act(number, text, tuple(Change(*one) for one in json.loads(changes)), author, time, bool(undone))
        for number, text, changes, author, time, undone in database.execute("SELECT * FROM study ORDER BY number")
    )
    lineages = (
        Lineage(number, name, tuple(json.loads(sightings)), bool(leads), parent)
        for number, name, sightings, leads, parent in database.execute("SELECT * FROM plaque ORDER BY number")
    )
    return Study(tuple(acts), tuple(lineages))
