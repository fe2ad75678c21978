"""Inventory numbers, contexts, lots and notes: from the user's table, or one at a time."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.actions.correct.register import assign_rows
from recon.actions.upkeep.recognise import recognise
from recon.core.fragment import label
from recon.core.names import fold
from recon.errors import ReconError, some
from recon.files.table_words import INVENTORY_COLUMNS
from recon.files.user_tables import Table, read_table
from recon.ingest.read.scans import printable
from recon.project import Project
from recon.project.catalogue import Catalogue
from recon.project.imports import Change, Import, add_import, warn_of_kept
from recon.project.inventory import write_changes
from recon.project.photos import read_photos
from recon.render.outdated import mark_outdated


@dataclass(frozen=True)
class Numbered:
    fragment: str  # its id
    before: str  # the number that it had
    warnings: list[str]


def import_inventory(
    folder: Path, table_file: Path, encoding: str | None = None, *, preview: bool = False, erase: bool = True
) -> Import:
    """A row names a fragment, or a photo and so all its fragments. Columns that the table lacks stay as they were.

    With `erase`, an empty cell in a fragment's own row takes its value away. A `preview` changes nothing.
    """
    table = read_table(table_file, INVENTORY_COLUMNS, ["fragment"], encoding)
    if not table.rows or len(table.columns) < 2:
        raise ReconError(
            " ".join([f"{table_file} has nothing to import.", *table.warnings]),
            "Add rows, with a column inventory, context, lot or note.",
        )
    project = Project.open(folder)
    if preview:
        with project.transaction() as database:
            return _plan(project, database, table, table_file, erase)
    with project.locked():
        recognise(project)
        with project.transaction(writing=True) as database:
            done = add_import(database, _plan(project, database, table, table_file, erase))
            write_changes(database, done.changes)
    if done.changes:
        mark_outdated(project.results)
    return done


def set_number(folder: Path, name: str, number: str) -> Numbered:
    """The number of an object that is gone can still be cleared."""
    with Project.open(folder) as project, project.locked(), project.transaction(writing=True) as database:
        catalogue = Catalogue(database)
        gone = name in catalogue.inventory.rows and name not in catalogue.entries and not number
        kin = [name] if gone else catalogue.kin(catalogue.names.find(name))
        changes = _changes(catalogue, kin, {"inventory": number.strip()})
        write_changes(database, changes)
        mark_outdated(project.results)
        before = catalogue.inventory.of(kin)["inventory"]
        return Numbered(catalogue.ids.get(kin[0], kin[0]), before, _warn_of_shared_numbers(catalogue, changes))


def revert_changes(database: sqlite3.Connection, changes: Sequence[Change]) -> tuple[list[Change], list[str]]:
    """Puts back each value that is still as the changes left it. Returns what that changed, and warnings."""
    catalogue, reverted, kept = Catalogue(database), [], []
    for change in changes:
        stored = catalogue.inventory.rows
        if all(stored.get(seen, {}).get(change.column) == after for seen, (_, after) in change.cells.items()):
            reverted.append(change.reversed())
        else:
            kept.append(f"the {change.column} of {catalogue.names.label(change.fragment)}")
    write_changes(database, reverted)
    return reverted, warn_of_kept(kept) + _warn_of_shared_numbers(catalogue, reverted)


def _warn_of_shared_numbers(catalogue: Catalogue, changes: Sequence[Change]) -> list[str]:
    """A warning or none, about the numbers that these changes give and that then name more than one fragment."""
    given = {catalogue.ids.get(one.fragment, ""): one.after for one in changes if one.column == "inventory"}
    named: dict[str, dict[str, None]] = {}
    for name in catalogue.in_use:
        number = given.get(name, catalogue.inventory.of(catalogue.kin(name))["inventory"])
        for word in filter(None, (number, *catalogue.kin(name))):
            named.setdefault(fold(word), {})[name] = None
    numbers = {fold(number): number for name, number in given.items() if name and number}
    shared = [f"{number} ({some(list(named[key]))})" for key, number in numbers.items() if len(named[key]) > 1]
    if not shared:
        return []
    return [
        f"These numbers each name more than one fragment: {some(shared, 10)}. "
        "Until each has its own, name those fragments by their ids."
    ]


def _plan(project: Project, database: sqlite3.Connection, table: Table, path: Path, erase: bool) -> Import:
    catalogue = Catalogue(database)
    values, warnings = assign_rows(table, path, catalogue, read_photos(database, project.folder), erase)
    changes = [one for name in sorted(values) for one in _changes(catalogue, catalogue.kin(name), values[name])]
    warnings = [*table.warnings, *warnings, *_warn_of_shared_numbers(catalogue, changes)]
    return Import("inventory", printable(path.name), tuple(changes), tuple(warnings))


def _changes(catalogue: Catalogue, kin: Sequence[str], values: Mapping[str, str]) -> list[Change]:
    """For the fragment that has these sightings. The eldest keeps each value for all."""
    inventory, name = catalogue.inventory, catalogue.ids.get(kin[0], kin[0])
    known_as, changes = label(name, inventory.of(kin)["inventory"] or values.get("inventory", "")), []
    for column, value in values.items():
        inherited = inventory.inherited(column, kin)
        before, after = "; ".join(inventory.values(column, kin)) or inherited, value or inherited
        if before != after:
            cells = {seen: (inventory.rows.get(seen, {}).get(column, ""), value * (seen == kin[0])) for seen in kin}
            changes.append(Change(name, known_as, column, before, after, cells))
    return changes
