"""The finds register. Each cell is stored with one sighting, and holds for the whole fragment."""

import re
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.names import fold
from recon.core.register import FIELDS, Cell, ColumnType, Measures
from recon.files.cell_types import READERS, type_of
from recon.files.register_words import Meaning, meaning_of, quantity_of, read_measure, says_nothing
from recon.geometry.transforms import apply
from recon.project.imports import Change

_PART = re.compile(r"(.*-x?\d+[a-z]*)[a-z]")


class Inventory:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.rows = {row["id"]: {f: row[f] for f in FIELDS} for row in database.execute("SELECT * FROM inventory")}
        filled: dict[str, set[str]] = {}
        for name, heading, value in database.execute(
            "SELECT id, heading, value FROM register_cells JOIN register_columns USING (heading) ORDER BY number"
        ):
            self.rows.setdefault(name, dict.fromkeys(FIELDS, ""))[heading] = value
            filled.setdefault(heading, set()).add(value)
        self._filled = filled
        self.headings = [*FIELDS, *filled]  # a column of the user's own lasts for as long as it has a value

    @cached_property
    def types(self) -> dict[str, ColumnType]:
        """Of the user's own columns."""
        return {heading: type_of(cells) for heading, cells in self._filled.items()}

    def of(self, sightings: Sequence[str]) -> dict[str, str]:
        """The `FIELDS`. The eldest sighting has the first word."""
        return {field: self.first(field, sightings)[1] for field in FIELDS}

    def first(self, heading: str, sightings: Sequence[str]) -> tuple[str, str]:
        """The sighting that has the cell, or inherits it, and the cell."""
        for name in sightings:
            if cell := self.rows.get(name, {}).get(heading):
                return name, cell
        for name in sightings:
            if cell := self.inherited(heading, [name]):
                return name, cell
        return "", ""

    def inherited(self, heading: str, sightings: Sequence[str]) -> str:
        """From the whole that was split."""
        wholes = [whole for name in sightings for whole in wholes_of(name)]
        return next(iter(self.values(heading, wholes)), "") if wholes and is_inherited(heading) else ""

    def values(self, heading: str, sightings: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(value for name in sightings if (value := self.rows.get(name, {}).get(heading))))

    def described(self) -> list[str]:
        """The ids that have a number or a note. A context alone may have come with the whole tray."""
        return [name for name, row in self.rows.items() if row["inventory"] or row["note"]]

    def typed(self, row: Mapping[str, str]) -> dict[str, Cell | None]:
        """The user's own columns of a row."""
        return {heading: READERS[kind](row[heading]) if row[heading] else None for heading, kind in self.types.items()}


def is_inherited(heading: str) -> bool:
    """The parts of a whole have all of its row but its number and its weight."""
    return heading != "inventory" and quantity_of(heading) != "weight_g"


def measures_of(row: Mapping[str, str]) -> Measures:
    """Of two columns with one meaning, the first that says something counts."""
    said = [(meaning, cell) for heading, cell in row.items() if (meaning := meaning_of(heading))]
    first = {meaning.quantity: (cell, meaning) for meaning, cell in reversed(said) if not says_nothing(cell)}
    mortar = fold(first.pop("mortar")[0]) if "mortar" in first else ""
    read = {quantity: read_measure(*found) for quantity, found in first.items()}
    return Measures(mortar, read.get("thickness_mm") or None, read.get("axis"), read.get("weight_g"))


def turn_axis(cell: str, transform: Matrix | None, at: Points) -> str:
    """An axis near the point `at` of one photo, in the photo that the transform leads to; empty if there is none."""
    degrees = read_measure(cell, Meaning("axis", 1))
    if degrees is None or (transform is not None and np.allclose(transform, np.eye(3))):
        return cell
    if transform is None:
        return ""
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return axis_of_line(apply(transform, np.array([at, at + way])))


def axis_of_line(line: Points) -> str:
    x, y = line[-1] - line[0]
    return str(round(float(np.degrees(np.arctan2(y, x)))) % 180)


def wholes_of(name: str) -> list[str]:
    """What an object was split from, the nearest first."""
    part = name[-1:].isalpha() and _PART.fullmatch(name)
    return [part[1], *wholes_of(part[1])] if part else []


def write_changes(database: sqlite3.Connection, changes: Iterable[Change], order: Sequence[str] = ()) -> None:
    """New columns come last, in the given `order`."""
    changes = list(changes)
    headings = {change.column for change in changes}.difference(FIELDS)
    new = [(heading,) for heading in (*order, *sorted(headings)) if heading in headings]
    database.executemany("INSERT OR IGNORE INTO register_columns (heading) VALUES (?)", new)
    for change in changes:
        for sighting, (_, after) in change.cells.items():
            if change.column in FIELDS:
                database.execute(
                    f"INSERT INTO inventory (id, {change.column}) VALUES (?, ?) "
                    f"ON CONFLICT (id) DO UPDATE SET {change.column} = excluded.{change.column}",
                    (sighting, after),
                )
            elif after:
                database.execute("REPLACE INTO register_cells VALUES (?, ?, ?)", (sighting, change.column, after))
            else:
                database.execute("DELETE FROM register_cells WHERE id = ? AND heading = ?", (sighting, change.column))
