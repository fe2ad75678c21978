"""Photos and their objects, as rows of the database."""

import hashlib
import json
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from recon.arrays import Array, Points
from recon.core.fragment import Fragment
from recon.core.photo import Lighting, PhotoObject, Scale, Settings
from recon.errors import ReconError
from recon.project.descriptors import ornament_from_json, ornament_to_json, sides_from_json, sides_to_json


@dataclass(frozen=True, eq=False)
class PhotoRecord:
    folder: Path  # of the project
    key: str  # leads the id of each of its objects
    source: str
    page: int
    content: str  # SHA-256 of the file
    origins: tuple[str, ...]  # where the file was last seen: absolute, then relative to the project
    recipe: str  # a digest of everything that the result depends on
    settings: Settings
    size: tuple[int, int]  # width, height
    scale: Scale
    lighting: Lighting
    gains: tuple[float, ...]
    warnings: tuple[str, ...]
    objects: tuple[PhotoObject, ...]  # after corrections
    arrival: int = 0  # the same for photos of one ingest, and greater for later ones; 0 before format 5

    @property
    def preview(self) -> Path:
        return self.folder / "previews" / f"{self.content[:24]}-{self.page}.jpg"

    @property
    def overlay(self) -> Path:
        return self.folder / "overlays" / f"{self.key}.jpg"

    @property
    def original(self) -> Path:
        return self.folder / "originals" / f"{self.content[:24]}{Path(self.source).suffix.lower()}"

    def scan(self) -> Path | None:
        """The user's file, if it is where it was last seen, and unchanged."""
        return next(filter(self._is_it, (self.folder / origin for origin in self.origins)), None)

    def original_bytes(self) -> bytes:
        if path := self.original if self._is_it(self.original) else self.scan():
            return path.read_bytes()
        raise ReconError(
            f"The project's copy of {self.source} is lost, and the photo is no longer at {self.origins[0]}.",
            "Run `recon ingest` on the folder that holds it now.",
        )

    def _is_it(self, path: Path) -> bool:
        with suppress(OSError), path.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest() == self.content
        return False


def pack(values: Array) -> bytes:
    return np.asarray(values, "<f8").tobytes()


def unpack(blob: bytes, columns: int = 2) -> Points:
    return np.frombuffer(blob, "<f8").reshape(-1, columns).astype(float)


def _tuples(entries: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in entries.items()}


def read_photos(
    database: sqlite3.Connection, folder: Path, key: str | None = None, with_objects: bool = True
) -> list[PhotoRecord]:
    """In the order in which they were first ingested; with a key, that photo alone."""
    columns = "key, source, page, content, details"
    records = []
    for row in database.execute(f"SELECT {columns} FROM photos WHERE ? IN (key, '') ORDER BY number", [key or ""]):
        details = json.loads(row["details"], object_hook=_tuples)
        scale = details["scale"]
        details["scale"] = Scale(scale["px_per_mm"], scale["source"], np.array(scale["rectify"]))
        details["settings"], details["lighting"] = Settings(**details["settings"]), Lighting(**details["lighting"])
        query = "SELECT id, outline, set_aside, flags FROM objects WHERE photo = ? ORDER BY id"
        objects = tuple(
            PhotoObject(unpack(outline), set_aside, tuple(json.loads(flags)), name)
            for name, outline, set_aside, flags in (database.execute(query, [row["key"]]) if with_objects else ())
        )
        plain = {name: row[name] for name in ("key", "source", "page", "content")}
        records.append(PhotoRecord(folder, objects=objects, **plain, **details))
    return records


def write_photo(database: sqlite3.Connection, photo: PhotoRecord) -> None:
    """The photo's own row, without its objects."""
    details = {name: getattr(photo, name) for name in ("origins", "recipe", "size", "gains", "warnings", "arrival")}
    details |= {name: asdict(getattr(photo, name)) for name in ("settings", "scale", "lighting")}
    database.execute(
        """INSERT INTO photos (key, source, page, content, details, likeness, found) VALUES (?, ?, ?, ?, ?, '', '[]')
        ON CONFLICT (key) DO UPDATE SET source = excluded.source, content = excluded.content,
            details = excluded.details""",
        [photo.key, photo.source, photo.page, photo.content, _to_json(details)],
    )


def _to_json(value: Any) -> str:
    return json.dumps(value, default=lambda array: array.tolist(), separators=(",", ":"))


def read_found(database: sqlite3.Connection, key: str) -> tuple[list[PhotoObject], list[PhotoObject]]:
    """The objects before corrections: those found by the last ingest, and those found only by earlier ones."""
    row = database.execute("SELECT found FROM photos WHERE key = ?", [key]).fetchone()
    present: list[PhotoObject] = []
    retired: list[PhotoObject] = []
    for entry in json.loads(row["found"]) if row else []:
        body = None if entry.get("body") is None else np.array(entry["body"])
        outline, doubts = np.array(entry["outline"]), tuple(map(np.array, entry.get("doubts", ())))
        found = PhotoObject(outline, entry["set_aside"], tuple(entry["flags"]), entry["id"], body, doubts)
        (present if entry["present"] else retired).append(found)
    return present, retired


def write_found(database: sqlite3.Connection, key: str, objects: Sequence[PhotoObject]) -> None:
    present, retired = read_found(database, key)
    _write_found(database, key, objects, [*retired, *present])


def reserve_ids(database: sqlite3.Connection, key: str, added: Sequence[PhotoObject]) -> None:
    """Those that the user adds count as retired, so that an id stays with its place even after an undo."""
    present, retired = read_found(database, key)
    _write_found(database, key, present, [*retired, *added])


def _write_found(
    database: sqlite3.Connection, key: str, present: Sequence[PhotoObject], retired: Sequence[PhotoObject]
) -> None:
    entries = {found.id: vars(found) | {"present": False} for found in retired}
    entries |= {found.id: vars(found) | {"present": True} for found in present}
    database.execute("UPDATE photos SET found = ? WHERE key = ?", [_to_json(list(entries.values())), key])


def write_objects(database: sqlite3.Connection, photo: PhotoRecord, fragments: Sequence[Fragment]) -> None:
    database.execute("DELETE FROM objects WHERE photo = ?", [photo.key])
    database.executemany(
        "INSERT INTO objects (id, photo, outline, set_aside, flags) VALUES (?, ?, ?, ?, ?)",
        [(o.id, photo.key, pack(o.outline), o.set_aside, _to_json(o.flags)) for o in photo.objects],
    )
    database.executemany(
        "UPDATE objects SET digest = ?, to_cutout = ?, px_per_mm = ?, sides = ?, ornament = ? WHERE id = ?",
        [(f.digest, pack(f.to_cutout), f.px_per_mm, sides_to_json(f.sides), _ornament_of(f), f.id) for f in fragments],
    )


def without_ornaments(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT id FROM objects WHERE digest NOT NULL AND ornament IS NULL")]


def write_ornaments(database: sqlite3.Connection, fragments: Sequence[Fragment]) -> None:
    rows = [(_ornament_of(fragment), fragment.digest) for fragment in fragments]
    database.executemany("UPDATE objects SET ornament = ? WHERE digest = ?", rows)


def _ornament_of(fragment: Fragment) -> str | None:
    return ornament_to_json(fragment.ornament) if fragment.ornament else None


def read_view(database: sqlite3.Connection, name: str, bare: bool = False) -> Fragment | None:
    """One sighting that has a cut-out, as if it were a fragment of its own. A `bare` one lacks its descriptors."""
    descriptors = "'[]', NULL" if bare else "sides, ornament"
    query = f"""SELECT source, outline, to_cutout, px_per_mm, digest, flags, {descriptors}
        FROM objects JOIN photos ON photo = key WHERE id = ? AND digest NOT NULL"""
    for source, outline, to_cutout, scale, digest, flags, sides, ornament in database.execute(query, [name]):
        return Fragment(
            *(name, source, unpack(outline), sides_from_json(sides), unpack(to_cutout, 3), scale, digest),
            flags=tuple(json.loads(flags)),
            ornament=ornament_from_json(ornament) if ornament else None,
        )
    return None
