"""Changing the finds register: from the user's table, or one number at a time."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.actions.correct.register_rows import Values, assign_rows
from recon.actions.correct.register_table import read_register
from recon.actions.upkeep.recognise import recognise
from recon.core.fragment import label
from recon.core.names import fold
from recon.errors import some
from recon.files.register_words import quantity_of
from recon.files.user_tables import Table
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
    project = Project.open(folder)
    with project.catalogue() as catalogue:
        table = read_register(table_file, encoding, catalogue.inventory.types)
    if preview:
        return _plan(project, table, table_file, erase)
    with project.locked():
        recognise(project)
        return store_changes(project, _plan(project, table, table_file, erase), table.columns)


def store_changes(project: Project, planned: Import, order: Sequence[str] = ()) -> Import:
    """With the lock held. `order` is that of the columns."""
    with project.transaction(writing=True) as database:
        done = add_import(database, planned)
        write_changes(database, done.changes, order)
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
        return Numbered(catalogue.ids.get(kin[0], kin[0]), before, warn_of_shared_numbers(catalogue, changes))


def revert_changes(database: sqlite3.Connection, changes: Sequence[Change]) -> tuple[list[Change], list[str]]:
    """Puts back each value that is still as the changes left it. Returns what that changed, and warnings."""
    catalogue, reverted, kept = Catalogue(database), [], []
    for change in changes:
        stored = catalogue.inventory.rows
        if all(stored.get(seen, {}).get(change.column, "") == after for seen, (_, after) in change.cells.items()):
            reverted.append(change.reversed())
        else:
            kept.append(f"the {change.column} of {catalogue.names.label(change.fragment)}")
    write_changes(database, reverted)
    return reverted, warn_of_kept(kept) + warn_of_shared_numbers(catalogue, reverted)


def warn_of_shared_numbers(catalogue: Catalogue, changes: Sequence[Change]) -> list[str]:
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


def _plan(project: Project, table: Table, path: Path, erase: bool) -> Import:
    with project.transaction() as database:
        catalogue = Catalogue(database)
        values, warnings = assign_rows(table, path, catalogue, read_photos(database, project.folder), erase)
        changes = plan_changes(catalogue, values)
        warnings = [*table.warnings, *warnings, *warn_of_shared_numbers(catalogue, changes)]
    return Import("inventory", printable(path.name), tuple(changes), tuple(warnings))


def plan_changes(catalogue: Catalogue, values: Values) -> list[Change]:
    return [one for name in sorted(values) for one in _changes(catalogue, catalogue.kin(name), values[name])]


def _changes(catalogue: Catalogue, kin: Sequence[str], values: Mapping[str, str]) -> list[Change]:
    """For the fragment that has these sightings. The eldest keeps each value for all, and the one in use an axis."""
    inventory, name = catalogue.inventory, catalogue.ids.get(kin[0], kin[0])
    known_as, changes = label(name, inventory.of(kin)["inventory"] or values.get("inventory", "")), []
    for column, value in values.items():
        inherited, keeper = inventory.inherited(column, kin), kin[0]
        before, after = "; ".join(inventory.values(column, kin)) or inherited, value or inherited
        if quantity_of(column) == "axis" and name in catalogue.in_use:
            before, keeper = catalogue.register_row(name).get(column, ""), catalogue.in_use[name]
        if before != after:
            cells = {seen: (inventory.rows.get(seen, {}).get(column, ""), value * (seen == keeper)) for seen in kin}
            changes.append(Change(name, known_as, column, before, after, cells))
    return changes
