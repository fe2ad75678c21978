"""Which fragments the rows of a user's inventory mean, and what they say of each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from recon.actions.correct.register_table import settle_cells
from recon.core.names import fold_path, path_endings
from recon.errors import ReconError, some
from recon.files.register_words import quantity_of
from recon.files.table_lines import Remarks, quote
from recon.files.user_tables import Row, Table
from recon.ingest.read.scans import printable
from recon.project import PhotoRecord
from recon.project.catalogue import Catalogue

Values: TypeAlias = dict[str, dict[str, str]]  # by each fragment's eldest sighting, then by column


def assign_rows(
    table: Table, path: Path, catalogue: Catalogue, photos: Sequence[PhotoRecord], erase: bool
) -> tuple[Values, list[str]]:
    """Also gives warnings. A photo's row takes nothing away, and fills what its fragments' own rows leave empty."""
    subjects = _Subjects(catalogue, photos)
    unknown, unreadable, overruled, weighed, wrong = (Remarks(path) for _ in range(5))
    axes = [column for column in table.columns if quantity_of(column) == "axis"]
    found = {name: subjects.find(name) for name in {row.cells.get("fragment", "") for row in table.rows}}
    # A row of totals or of units names nothing, and must not spoil its columns.
    named = [row for row in table.rows if not found[row.cells.get("fragment", "")][2]]
    doubts = settle_cells(replace(table, rows=named), path, catalogue.inventory.types)
    own: dict[str, Row] = {}
    shared: Values = {}
    for row in table.rows:
        for column, held in row.unreadable.items():
            unreadable.add(row.line, f"the cell under {column} holds {held}")
        if "fragment" in row.unreadable:
            continue
        meant, is_photo, doubt = found[name := row.cells["fragment"]]
        if doubt:
            unknown.add(row.line, f"{quote(name)} {doubt}" if name else "the cell under fragment is empty")
        elif is_photo:
            filled = {column: value for column, value in _values(row).items() if value}
            if any(shared.get(one, {}).get(column, to) != to for one in meant for column, to in filled.items()):
                overruled.add(row.line, quote(name))
            if len(meant) > 1 and "weight_g" in map(quantity_of, filled):
                weighed.add(row.line, quote(name))
            for one, seen in meant.items():
                carried = {axis: catalogue.carry_axis(filled[axis], seen) for axis in axes if axis in filled}
                shared[one] = shared.get(one, {}) | {key: to for key, to in (filled | carried).items() if to}
        elif _values(first := own.setdefault(one := min(meant), row)) != _values(row):
            wrong.add(row.line, f"{catalogue.names.label(one)} has other values in line {first.line}. Keep one.")
    wrong.refuse()
    warnings = [
        *doubts,
        *unknown.warnings("these rows name no single fragment or photo, and were left out"),
        *unreadable.warnings("these cells were left out. Mend them in Excel, save, and import again"),
        *overruled.warnings("these rows give a photo's fragments other values than an earlier row, and overrule it"),
        *weighed.warnings(
            "these rows give a weight to a whole photo, and each of its fragments is taken to weigh that"
        ),
    ]
    if not own and not shared:
        raise ReconError(
            "\n".join([f"No row of {path} names a fragment of the project.", *warnings]),
            "In the column fragment, give ids such as tray_001-03, or names of photos.",
        )
    for name, row in own.items():
        of_photo = {column: value for column, value in shared.get(name, {}).items() if column not in row.unreadable}
        empty = dict.fromkeys(_values(row), "") if erase else {}
        shared[name] = empty | of_photo | {column: value for column, value in _values(row).items() if value}
        # An axis that was measured on an earlier photo is not measured again by importing its table again.
        for axis in (one for one in axes if row.cells.get(one) in catalogue.inventory.values(one, catalogue.kin(name))):
            del shared[name][axis]
    return shared, warnings


def _values(row: Row) -> dict[str, str]:
    return {column: value for column, value in row.cells.items() if column != "fragment"}


class _Subjects:
    """What a cell under `fragment` may name."""

    def __init__(self, catalogue: Catalogue, photos: Sequence[PhotoRecord]) -> None:
        self._catalogue = catalogue
        # A file stands for the last photo that was in it.
        self._exact: dict[str, dict[tuple[str, int], PhotoRecord]] = {}
        self._loose: dict[str, dict[tuple[str, int], PhotoRecord]] = {}
        for photo in photos:
            file, endings = (
                (photo.origins[0], photo.page),
                [*path_endings(photo.source), *path_endings(photo.origins[0])],
            )
            for name in (photo.key, photo.source):
                self._exact.setdefault(fold_path(name), {})[file] = photo
            for name in (*endings, *(ending.rpartition(".")[0] for ending in endings)):
                self._loose.setdefault(name, {})[file] = photo
        self._loose.pop("", None)

    def find(self, name: str) -> tuple[dict[str, str], bool, str]:
        """The fragments' eldest sightings, each with the one that is meant; whether that is a photo; or why none is."""
        catalogue, name = self._catalogue, printable(name)
        key, meant = fold_path(name), catalogue.names.meanings(name)
        photos = [] if name in catalogue.entries else list(self._exact.get(key, {}).values())
        if not photos and not meant:
            photos = list(self._loose.get(key, {}).values())
        if len(photos) == 1:
            return {catalogue.kin(one.id)[0]: one.id for one in photos[0].objects if not one.set_aside}, True, ""
        if len(meant) == 1:
            return {catalogue.kin(meant[0])[0]: meant[0]}, False, ""
        rivals = meant or [photo.key for photo in photos]
        return {}, False, f"may be any of {some(rivals)}" if rivals else "is not in the project"
