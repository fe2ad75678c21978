"""A folder that explains itself: tables and files, with a Frictionless descriptor, a plain README and checksums."""

import csv
import hashlib
import json
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from recon.files.csv_tables import as_text, write_csv

FORMAT = 1
FILE_LIST, DESCRIPTOR, README = "files.csv", "datapackage.json", "README.txt"
_TEXT_WIDTH = 100  # letters in a line of the README


class Field(NamedTuple):
    name: str
    type: str  # as Table Schema has them
    description: str


@dataclass(frozen=True)
class PackageTable:
    name: str
    description: str
    fields: Sequence[Field]
    rows: Iterable[Sequence[object]]
    key: str = ""  # the field that names each row
    references: Sequence[tuple[str, str]] = ()  # a field, and the table whose key it holds


_LIST_FIELDS = (
    Field("file", "string", "The file's path in this folder."),
    Field("bytes", "integer", "Its size."),
    Field("sha256", "string", "Its SHA-256 checksum, in hexadecimal."),
)
_LIST_TEXT = f"Every file with its checksum, but for this list and {DESCRIPTOR}, which has the checksum of this list."


def write_package(
    folder: Path, title: str, about: str, tables: Sequence[PackageTable], pictures: Sequence[str]
) -> None:
    """`pictures` are the paths of PNG files that are in the folder already."""
    for table in tables:
        write_csv(folder / f"{table.name}.csv", [field.name for field in table.fields], table.rows)
    names = [README, *(f"{table.name}.csv" for table in tables), *pictures]
    sums: dict[str, tuple[int, str]] = {}
    listing = PackageTable("files", _LIST_TEXT, _LIST_FIELDS, ([name, *sums[name]] for name in names), "file")
    (folder / README).write_text(_readme(title, about, [*tables, listing]), "utf-8-sig", "replace")
    sums |= {name: _checksum(folder / name) for name in names}
    with (folder / FILE_LIST).open("w", encoding="utf-8-sig", newline="") as file:  # unguarded, for other programs
        csv.writer(file).writerows([[field.name for field in _LIST_FIELDS], *listing.rows])
    sums[FILE_LIST] = _checksum(folder / FILE_LIST)

    def resource(name: str, path: str, media: str) -> dict[str, Any]:
        return {
            "name": name,
            "path": path,
            "mediatype": media,
            "bytes": sums[path][0],
            "hash": f"sha256:{sums[path][1]}",
        }

    keys = {table.name: table.key for table in tables}
    resources = [resource(one.name, f"{one.name}.csv", "text/csv") | _describe(one, keys) for one in (*tables, listing)]
    resources += [resource(f"image-{number}", path, "image/png") for number, path in enumerate(pictures, 1)]
    package = {"name": "fragments", "title": title, "description": about, "recon_archive_format": FORMAT}
    package |= {"created": datetime.now(UTC).isoformat(timespec="seconds"), "resources": resources}
    (folder / DESCRIPTOR).write_text(json.dumps(package, indent=1), "ascii")


def is_untouched_package(folder: Path) -> bool:
    """Whether it holds nothing but what `write_package` put there, unchanged."""
    try:
        with (folder / FILE_LIST).open(encoding="utf-8-sig", newline="") as file:
            listed = {row["file"]: row["sha256"] for row in csv.DictReader(file)}
        files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if not path.is_dir()}
        del files[FILE_LIST], files[DESCRIPTOR]
        return all(listed.get(name) == _checksum(path)[1] for name, path in files.items())
    except (OSError, KeyError, ValueError, csv.Error):
        return False


def _checksum(path: Path) -> tuple[int, str]:
    with path.open("rb") as file:
        return path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest()


def _describe(table: PackageTable, keys: Mapping[str, str]) -> dict[str, Any]:
    truth = {"trueValues": ["yes"], "falseValues": ["no"]}
    fields = [
        {**field._asdict(), "name": as_text(field.name).strip(), **(truth if field.type == "boolean" else {})}
        for field in table.fields
    ]
    links = [
        {"fields": [name], "reference": {"resource": other, "fields": [keys[other]]}}
        for name, other in table.references
    ]
    schema = {"fields": fields, "primaryKey": [table.key] * bool(table.key), "foreignKeys": links}
    return {
        "description": table.description,
        "profile": "tabular-data-resource",
        "format": "csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "quoteChar": '"', "doubleQuote": True},
        "schema": {name: value for name, value in schema.items() if value},
    }


def _readme(title: str, about: str, tables: Sequence[PackageTable]) -> str:
    def wrapped(text: str, indent: str = "") -> str:
        return textwrap.fill(text, _TEXT_WIDTH, initial_indent=indent, subsequent_indent=2 * indent)

    parts = [title, *map(wrapped, about.split("\n\n"))]
    for table in tables:
        fields = (wrapped(f"{field.name} ({field.type}): {field.description}", "  ") for field in table.fields)
        parts.append("\n".join([f"{table.name}.csv", wrapped(table.description), *fields]))
    return "\n\n".join(parts) + "\n"
