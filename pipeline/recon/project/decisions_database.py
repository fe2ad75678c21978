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
    (CHANGES_TABLE,),
]
_NEVER_ZERO = {"decision": ("members", "stretch", "replaces", "time")}


def decisions_database(folder: Path) -> SealedDatabase:
    return SealedDatabase(folder / FILE_NAME, MIGRATIONS, _NEVER_ZERO)
