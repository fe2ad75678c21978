"""Photos, their objects and the user's corrections, as rows of the database."""

import json
import re
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from recon.arrays import Array, Points
from recon.fragment import Fragment, Side
from recon.ingest.records import Correction, Lighting, PhotoObject, Scale, Settings
from recon.project.ornaments import ornament_from_json, ornament_to_json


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
    likeness: bytes
    objects: tuple[PhotoObject, ...]  # after corrections

    @property
    def preview(self) -> Path:
        return self.folder / "previews" / f"{self.content[:24]}-{self.page}.jpg"

    @property
    def overlay(self) -> Path:
        return self.folder / "overlays" / f"{self.key}.jpg"

    @property
    def original(self) -> Path:
        return self.folder / "originals" / f"{self.content[:24]}{Path(self.source).suffix.lower()}"


def _pack(values: Array) -> bytes:
    return np.asarray(values, "<f8").tobytes()


def _unpack(blob: bytes, columns: int = 2) -> Points:
    return np.frombuffer(blob, "<f8").reshape(-1, columns).astype(float)


def _tuples(entries: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in entries.items()}


def read_photos(database: sqlite3.Connection, folder: Path, key: str | None = None) -> list[PhotoRecord]:
    """In the order in which they were first ingested; with a key, that photo alone."""
    columns = "key, source, page, content, details, likeness"
    records = []
    for row in database.execute(f"SELECT {columns} FROM photos WHERE ? IN (key, '') ORDER BY number", [key or ""]):
        details = json.loads(row["details"], object_hook=_tuples)
        scale = details["scale"]
        details["scale"] = Scale(scale["px_per_mm"], scale["source"], np.array(scale["rectify"]))
        details["settings"], details["lighting"] = Settings(**details["settings"]), Lighting(**details["lighting"])
        query = "SELECT id, outline, set_aside, flags FROM objects WHERE photo = ? ORDER BY id"
        objects = tuple(
            PhotoObject(_unpack(outline), set_aside, tuple(json.loads(flags)), name)
            for name, outline, set_aside, flags in database.execute(query, [row["key"]])
        )
        plain = {name: row[name] for name in ("key", "source", "page", "content", "likeness")}
        records.append(PhotoRecord(folder, objects=objects, **plain, **details))
    return records


def write_photo(database: sqlite3.Connection, photo: PhotoRecord) -> None:
    """The photo's own row, without its objects."""
    details = {name: getattr(photo, name) for name in ("origins", "recipe", "size", "gains", "warnings")}
    details |= {name: asdict(getattr(photo, name)) for name in ("settings", "scale", "lighting")}
    database.execute(
        """INSERT INTO photos (key, source, page, content, details, likeness, found) VALUES (?, ?, ?, ?, ?, ?, '[]')
        ON CONFLICT (key) DO UPDATE SET source = excluded.source, content = excluded.content,
            details = excluded.details, likeness = excluded.likeness""",
        [photo.key, photo.source, photo.page, photo.content, _to_json(details), photo.likeness],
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
        found = PhotoObject(np.array(entry["outline"]), entry["set_aside"], tuple(entry["flags"]), entry["id"], body)
        (present if entry["present"] else retired).append(found)
    return present, retired


def write_found(database: sqlite3.Connection, key: str, objects: Sequence[PhotoObject]) -> None:
    present, retired = read_found(database, key)
    entries = {found.id: vars(found) | {"present": False} for found in (*retired, *present)}
    entries |= {found.id: vars(found) | {"present": True} for found in objects}
    database.execute("UPDATE photos SET found = ? WHERE key = ?", [_to_json(list(entries.values())), key])


def write_objects(database: sqlite3.Connection, photo: PhotoRecord, fragments: Sequence[Fragment]) -> None:
    database.execute("DELETE FROM objects WHERE photo = ?", [photo.key])
    database.executemany(
        "INSERT INTO objects (id, photo, outline, set_aside, flags) VALUES (?, ?, ?, ?, ?)",
        [(o.id, photo.key, _pack(o.outline), o.set_aside, _to_json(o.flags)) for o in photo.objects],
    )
    database.executemany(
        "UPDATE objects SET digest = ?, to_cutout = ?, px_per_mm = ?, sides = ?, ornament = ? WHERE id = ?",
        [
            (f.digest, _pack(f.to_cutout), f.px_per_mm, _sides_to_json(f.sides), _ornament_of(f), f.id)
            for f in fragments
        ],
    )


def lacks_ornaments(database: sqlite3.Connection) -> bool:
    return bool(database.execute("SELECT 1 FROM objects WHERE set_aside IS NULL AND ornament IS NULL").fetchone())


def write_ornaments(database: sqlite3.Connection, fragments: Sequence[Fragment]) -> None:
    rows = [(_ornament_of(fragment), fragment.digest) for fragment in fragments]
    database.executemany("UPDATE objects SET ornament = ? WHERE digest = ?", rows)


def _ornament_of(fragment: Fragment) -> str | None:
    return ornament_to_json(fragment.ornament) if fragment.ornament else None


def _sides_to_json(sides: Sequence[Side]) -> str:
    return _to_json(
        [[s.start, s.end, s.colour.astype(float).round(2), s.texture.astype(float).round(7)] for s in sides]
    )


def read_fragments(database: sqlite3.Connection, key: str | None = None) -> list[Fragment]:
    """Sorted by id; with a key, those of that photo alone."""
    rows = database.execute(
        """SELECT objects.*, source, json_extract(details, '$.origins[0]') AS origin,
        inventory.inventory, context, note, lot
        FROM objects JOIN photos ON photo = key LEFT JOIN inventory USING (id)
        WHERE set_aside IS NULL AND ? IN (key, '') ORDER BY id""",
        [key or ""],
    )
    return [
        Fragment(
            id=row["id"],
            source=row["source"],
            outline=_unpack(row["outline"]),
            sides=tuple(
                Side(start, end, np.array(colour, np.float32), np.array(texture, np.float32))
                for start, end, colour, texture in json.loads(row["sides"])
            ),
            to_cutout=_unpack(row["to_cutout"], 3),
            px_per_mm=row["px_per_mm"],
            digest=row["digest"],
            inventory=row["inventory"] or "",
            context=row["context"] or "",
            note=row["note"] or "",
            flags=tuple(json.loads(row["flags"])),
            lot=row["lot"] or "",
            folder=_folder(row["source"], row["origin"]),
            ornament=ornament_from_json(row["ornament"]) if row["ornament"] else None,
        )
        for row in rows
    ]


def _folder(source: str, origin: str) -> str:
    """Led by the folder that was ingested, since `recon ingest crate1 crate2` leaves that out of the source."""
    parts = source.split("/")
    return "/".join([*re.split(r"[/\\]", origin)[-len(parts) - 1 : -len(parts)], *parts[:-1]])


def read_described(database: sqlite3.Connection) -> list[str]:
    """The ids that have an inventory number or a note. A context alone may have come with the whole tray."""
    return [name for (name,) in database.execute("SELECT id FROM inventory WHERE inventory != '' OR note != ''")]


def read_corrections(database: sqlite3.Connection, key: str) -> list[Correction]:
    rows = database.execute("SELECT kind, object, points FROM corrections WHERE photo = ? ORDER BY number", [key])
    return [Correction(kind, name, _unpack(points) if points else None) for kind, name, points in rows]


def write_corrections(database: sqlite3.Connection, key: str, corrections: Sequence[Correction]) -> None:
    database.execute("DELETE FROM corrections WHERE photo = ?", [key])
    database.executemany(
        "INSERT INTO corrections (photo, kind, object, points) VALUES (?, ?, ?, ?)",
        [(key, c.kind, c.object_id, None if c.points is None else _pack(c.points)) for c in corrections],
    )
