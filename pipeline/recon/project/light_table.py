"""The light table as people have left it. Like a decision, it names sightings, so it outlives a new photo."""

import json
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from recon.core.light_table import Handling
from recon.project.decisions_database import decisions_database


class TableRow(NamedTuple):
    sighting: str
    unit: str
    transform: list[list[float]]  # the sighting's source pixels to the table
    cluster: int
    handling: Handling
    move: int


def read_table_rows(folder: Path) -> list[TableRow]:
    with decisions_database(folder).transaction() as database:
        rows = database.execute(f"SELECT {', '.join(TableRow._fields)} FROM light_table ORDER BY move").fetchall()
    transforms = json.loads(f"[{','.join(row['transform'] for row in rows)}]")
    return [TableRow(*row)._replace(transform=transform) for row, transform in zip(rows, transforms, strict=True)]


def write_table_rows(folder: Path, rows: Iterable[TableRow], forgotten: Collection[str] = ()) -> None:
    """`forgotten` are sightings whose rows go first."""
    insert = f"INSERT OR REPLACE INTO light_table ({', '.join(TableRow._fields)}) VALUES (?, ?, ?, ?, ?, ?)"
    with decisions_database(folder).transaction(writing=True) as database:
        database.executemany("DELETE FROM light_table WHERE sighting = ?", [[name] for name in forgotten])
        database.executemany(insert, [(*row[:2], json.dumps(row.transform), *row[3:]) for row in rows])
