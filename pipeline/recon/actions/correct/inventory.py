"""Inventory numbers, contexts and notes, from the user's table."""

from dataclasses import dataclass
from pathlib import Path

from recon.actions.upkeep.recognise import recognise
from recon.errors import ReconError
from recon.files.table_words import INVENTORY_COLUMNS
from recon.files.user_tables import Table, read_table
from recon.ingest.read.scans import printable
from recon.project import PhotoRecord, Project
from recon.project.catalogue import Catalogue
from recon.project.inventory import write_inventory
from recon.project.photos import read_photos
from recon.render.outdated import mark_outdated

_Values = dict[str, dict[str, str]]


@dataclass(frozen=True)
class InventorySummary:
    fragments: int  # how many were given something
    warnings: tuple[str, ...]


def import_inventory(folder: Path, table_file: Path, encoding: str | None = None) -> InventorySummary:
    """A row names a fragment, or a photo and so all its fragments. Columns that the table lacks stay as they were."""
    table = read_table(table_file, INVENTORY_COLUMNS, ["fragment"], encoding)
    if not table.rows or len(table.rows[0].cells) < 2:
        raise ReconError(
            " ".join([f"{table_file} has nothing to import.", *table.warnings]),
            "Add rows, with a column inventory, context, lot or note.",
        )
    with Project.open(folder) as project, project.locked():
        recognise(project)
        with project.transaction(writing=True) as database:
            catalogue = Catalogue(database)
            groups = _fragments_by_photo(catalogue, read_photos(database, project.folder))
            own, shared, warnings = _assigned(table, table_file, catalogue, groups)
            for name in own.keys() | shared.keys():
                fields = table.rows[0].cells.keys() - {"fragment"}
                values = {f: own.get(name, {}).get(f) or shared.get(name, {}).get(f, "") for f in fields}
                if name not in own:  # a row for a whole tray takes nothing away
                    values = {field: value for field, value in values.items() if value}
                write_inventory(database, catalogue.kin(name), values)
        mark_outdated(project.results)
        return InventorySummary(len(own.keys() | shared.keys()), (*table.warnings, *warnings))


def set_number(folder: Path, name: str, number: str) -> str:
    """Returns the fragment's id. The number of an object that is gone can still be cleared."""
    with Project.open(folder) as project, project.locked(), project.transaction(writing=True) as database:
        catalogue = Catalogue(database)
        gone = name in catalogue.inventory.rows and name not in catalogue.entries and not number
        kin = [name] if gone else catalogue.kin(catalogue.names.find(name))
        write_inventory(database, kin, {"inventory": number.strip()})
        mark_outdated(project.results)
        return catalogue.ids.get(kin[0], kin[0])


def _assigned(
    table: Table, path: Path, catalogue: Catalogue, groups: dict[str, list[str]]
) -> tuple[_Values, _Values, list[str]]:
    """By each fragment's eldest sighting: what its own row says, and what its photo's does. Then warnings."""
    names, warnings = catalogue.names, []
    own: _Values = {}
    shared: _Values = {}
    for row in table.rows:
        values = dict(row.cells)
        name = values.pop("fragment")
        key, meant = printable(name).replace("\\", "/").casefold(), names.meanings(printable(name))
        if key in groups and name not in catalogue.entries:
            shared |= dict.fromkeys(groups[key], values)
        elif len(meant) != 1:
            warnings.append(f'{path}, line {row.line}: no single fragment or photo is named "{name}".')
        elif own.setdefault(catalogue.kin(meant[0])[0], values) != values:
            raise ReconError(
                f"{path}, line {row.line}: {name} is listed again with other values.", "Keep one row for it."
            )
    if not own and not shared:
        raise ReconError(
            f"No row of {path} names a fragment of the project.",
            "In the column fragment, give ids such as tray_001-03, or names of photos.",
        )
    return own, shared, warnings


def _fragments_by_photo(catalogue: Catalogue, photos: list[PhotoRecord]) -> dict[str, list[str]]:
    """By case-folded key or file name. A file stands for the last photo that was in it."""
    by_name: dict[str, dict[tuple[str, int], list[str]]] = {}
    for photo in photos:
        shown = [catalogue.kin(found.id)[0] for found in photo.objects if not found.set_aside]
        for name in (photo.key, photo.source):
            by_name.setdefault(name.casefold(), {})[photo.origins[0], photo.page] = shown
    return {name: next(iter(files.values())) for name, files in by_name.items() if len(files) == 1}
