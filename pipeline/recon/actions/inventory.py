"""Inventory numbers, contexts and notes, from the user's table."""

from dataclasses import dataclass
from pathlib import Path

from recon.errors import ReconError
from recon.ingest.finding import printable
from recon.project import Project
from recon.user_tables import read_table

_FIELDS = {
    "inventory": ("inventory number", "inventory no", "inv", "inv no", "find number"),
    "context": ("contexts", "su", "us", "locus"),
    "lot": ("lots", "heap"),
    "note": ("notes", "comment", "comments", "remarks"),
}
_COLUMNS = {"fragment": ("id", "fragment id", "fragments"), **_FIELDS}


@dataclass(frozen=True)
class InventorySummary:
    fragments: int  # how many were given something
    warnings: tuple[str, ...]


def import_inventory(folder: Path, table_file: Path, encoding: str | None = None) -> InventorySummary:
    """A row names a fragment, or a photo and so all its fragments. Columns that the table lacks stay as they were."""
    table = read_table(table_file, _COLUMNS, ["fragment"], encoding)
    if not table.rows or len(table.rows[0].cells) < 2:
        raise ReconError(
            f"{table_file} has nothing to import.", "Add rows, with a column inventory, context, lot or note."
        )
    with Project.open(folder) as project, project.locked():
        single, groups = _names(project)
        own: dict[str, dict[str, str]] = {}
        shared: dict[str, dict[str, str]] = {}
        warnings = list(table.warnings)
        for row in table.rows:
            values = dict(row.cells)
            name = values.pop("fragment")
            key = printable(name).replace("\\", "/").casefold()
            if key in groups:
                shared |= dict.fromkeys(groups[key], values)
            elif key not in single:
                warnings.append(f'{table_file}, line {row.line}: no single fragment or photo is named "{name}".')
            elif own.setdefault(single[key], values) != values:
                raise ReconError(
                    f"{table_file}, line {row.line}: {name} is listed again with other values.", "Keep one row for it."
                )
        if not own and not shared:
            raise ReconError(
                f"No row of {table_file} names a fragment of the project.",
                "In the column fragment, give ids such as tray_001-03, or names of photos.",
            )
        with project.transaction(writing=True) as database:
            for name in own.keys() | shared.keys():
                database.execute("INSERT OR IGNORE INTO inventory (id) VALUES (?)", [name])
                for column in _FIELDS.keys() & table.rows[0].cells.keys():
                    value = own.get(name, {}).get(column) or shared.get(name, {}).get(column, "")
                    database.execute(f"UPDATE inventory SET {column} = ? WHERE id = ?", [value, name])
        return InventorySummary(len(own.keys() | shared.keys()), tuple(warnings))


def _names(project: Project) -> tuple[dict[str, str], dict[str, list[str]]]:
    """By case-folded name: each object's id, and the fragments of each photo."""
    photos = project.photos()
    by_name: dict[str, list[list[str]]] = {}
    for photo in photos:
        for name in {photo.key.casefold(), photo.source.casefold()}:
            by_name.setdefault(name, []).append([found.id for found in photo.objects if not found.set_aside])
    single = {found.id.casefold(): found.id for photo in photos for found in photo.objects}
    return single, {name: lists[0] for name, lists in by_name.items() if len(lists) == 1 and name not in single}
