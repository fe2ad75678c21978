"""The formats of decisions.sqlite."""

from pathlib import Path

from recon.project.storage.sealed import CHANGES_TABLE, SealedDatabase

FILE_NAME = "decisions.sqlite"

# Entry n holds the statements that take version n to n + 1. Append; never change a released entry.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE decision (
            number INTEGER PRIMARY KEY, kind TEXT NOT NULL, members TEXT NOT NULL, stretch TEXT, replaces TEXT NOT NULL,
            note TEXT NOT NULL, author TEXT NOT NULL, time TEXT NOT NULL, undone_by TEXT, undone_time TEXT)""",
    ),
    # With it come the kinds from "never" on, which an older recon would pass over.
    ("ALTER TABLE decision ADD COLUMN picture TEXT NOT NULL DEFAULT ''",),
    (
        CHANGES_TABLE,
        """CREATE TABLE history (
            number INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, text TEXT NOT NULL, details TEXT NOT NULL,
            view TEXT NOT NULL, author TEXT NOT NULL, browser TEXT NOT NULL, time TEXT NOT NULL,
            status TEXT NOT NULL)""",
        """CREATE TABLE light_table (
            sighting TEXT PRIMARY KEY, unit TEXT NOT NULL, transform TEXT NOT NULL, cluster INTEGER NOT NULL,
            handling TEXT NOT NULL, move INTEGER NOT NULL)""",
        """CREATE TABLE study (
            number INTEGER PRIMARY KEY, text TEXT NOT NULL, changes TEXT NOT NULL, author TEXT NOT NULL,
            time TEXT NOT NULL, undone INTEGER NOT NULL)""",
        """CREATE TABLE plaque (
            number INTEGER PRIMARY KEY, name TEXT NOT NULL, sightings TEXT NOT NULL, leads INTEGER NOT NULL,
            parted_from INTEGER NOT NULL)""",
    ),
]
_NEVER_ZERO = {
    "decision": ("members", "stretch", "replaces", "time"),
    "history": ("details",),
    "light_table": ("transform",),
    "study": ("changes",),
    "plaque": ("name", "sightings"),
}


def decisions_database(folder: Path) -> SealedDatabase:
    return SealedDatabase(folder / FILE_NAME, MIGRATIONS, _NEVER_ZERO)
