"""The formats of project.sqlite."""

from pathlib import Path

from recon.project.storage.sealed import CHANGES_TABLE, SealedDatabase

FILE_NAME = "project.sqlite"

# Entry n holds the statements that take version n to n + 1. Append; never change a released entry.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE photos (
            number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, source TEXT NOT NULL, page INTEGER NOT NULL,
            content TEXT NOT NULL, details TEXT NOT NULL, likeness BLOB NOT NULL, found TEXT NOT NULL)""",
        """CREATE TABLE objects (
            id TEXT PRIMARY KEY, photo TEXT NOT NULL, outline BLOB NOT NULL, set_aside TEXT, flags TEXT NOT NULL,
            digest TEXT, to_cutout BLOB, px_per_mm REAL, sides TEXT)""",
        "CREATE INDEX objects_by_photo ON objects (photo)",
        """CREATE TABLE corrections (
            number INTEGER PRIMARY KEY, photo TEXT NOT NULL, kind TEXT NOT NULL, object TEXT NOT NULL, points BLOB)""",
        """CREATE TABLE inventory (
            id TEXT PRIMARY KEY, inventory TEXT NOT NULL DEFAULT '', context TEXT NOT NULL DEFAULT '',
            note TEXT NOT NULL DEFAULT '')""",
    ),
    ("ALTER TABLE objects ADD COLUMN ornament TEXT",),
    ("ALTER TABLE inventory ADD COLUMN lot TEXT NOT NULL DEFAULT ''",),
    (
        """CREATE TABLE statements (
            number INTEGER PRIMARY KEY, kind TEXT NOT NULL, one TEXT NOT NULL, other TEXT NOT NULL, transform BLOB,
            by_user INTEGER NOT NULL, undone INTEGER NOT NULL DEFAULT 0)""",
        # A sighting has a row once it has been compared with the others. Those of format 1 count as compared.
        "CREATE TABLE likenesses (digest TEXT PRIMARY KEY, spectra BLOB, corners BLOB)",
        "INSERT INTO likenesses (digest) SELECT DISTINCT digest FROM objects WHERE digest IS NOT NULL",
        "UPDATE photos SET likeness = x''",  # unused; an older SQLite cannot drop a column
    ),
    (
        CHANGES_TABLE,
        "ALTER TABLE likenesses ADD COLUMN marks BLOB",
        # Two files may give one digest. Format 4 never compared the later of them, so that is still to be done.
        "CREATE TABLE comparisons (id TEXT PRIMARY KEY, digest TEXT NOT NULL)",
        """INSERT INTO comparisons SELECT id, digest FROM (
            SELECT id, digest, min(number) FROM objects JOIN likenesses USING (digest) JOIN photos ON photo = key
            GROUP BY digest)""",
        # An act is one thing that the user did. Its corrections and statements, in all photos, are undone together.
        "ALTER TABLE corrections ADD COLUMN act INTEGER NOT NULL DEFAULT 0",
        "UPDATE corrections SET act = number",
        "ALTER TABLE corrections ADD COLUMN letter TEXT NOT NULL DEFAULT 'a'",
        "ALTER TABLE corrections ADD COLUMN undone INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE statements ADD COLUMN act INTEGER NOT NULL DEFAULT 0",
        """CREATE TABLE imports (
            number INTEGER PRIMARY KEY, kind TEXT NOT NULL, source TEXT NOT NULL, time TEXT NOT NULL,
            undone INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE import_changes (
            import INTEGER NOT NULL, fragment TEXT NOT NULL, label TEXT NOT NULL, heading TEXT NOT NULL,
            old TEXT NOT NULL, new TEXT NOT NULL, cells TEXT NOT NULL, decision INTEGER NOT NULL)""",
        "CREATE INDEX changes_by_import ON import_changes (import)",
        # The user's own columns of the register. An empty cell has no row.
        "CREATE TABLE register_columns (number INTEGER PRIMARY KEY, heading TEXT NOT NULL UNIQUE)",
        """CREATE TABLE register_cells (
            id TEXT NOT NULL, heading TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (id, heading))""",
    ),
]
_NEVER_ZERO = {
    "photos": ("details", "found"),
    "objects": ("outline", "flags", "sides", "ornament"),
    "corrections": ("points",),
    "import_changes": ("cells",),
}


def project_database(folder: Path) -> SealedDatabase:
    return SealedDatabase(folder / FILE_NAME, MIGRATIONS, _NEVER_ZERO)
