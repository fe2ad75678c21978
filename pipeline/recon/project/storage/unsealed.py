"""Whether the databases of a project that has no seals yet belong with each other, and with the files around them."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from recon.errors import ReconError, some
from recon.files.limits import LAYOUT_BYTES, read_at_most
from recon.geometry.polylines import centroid, diameter
from recon.project.photos import unpack
from recon.project.storage.faults import DamageError
from recon.project.storage.kept_files import NAME_LENGTH, NAME_PATTERN
from recon.project.storage.sealed import SealedDatabase

_STRANGER_MISS_DIAMETERS = 0.3  # in place and size together; tracing a face again changes them by less
_FEWEST_TO_JUDGE = 3  # sightings; one or two may have been redrawn


def find_mismatches(catalogue: SealedDatabase, decisions: SealedDatabase) -> Iterator[DamageError]:
    """No release deletes a photo or a decision, so whatever another file names must still be there."""
    contents = read_photo_contents(catalogue)
    unlisted = photos_in_folder(catalogue.path.parent) - set(contents.values())
    laid_out, followed = _read_layout(catalogue.path.parent)
    numbers, members = _read_decisions(decisions)
    unknown = sorted({name for name in (*laid_out, *members) if name.rpartition("-")[0] not in contents})

    if lists_other_photos(catalogue):
        yield DamageError(catalogue.path, "it lists none of the photos in this folder, so it is another project's")
    elif unlisted and unknown:
        yield DamageError(catalogue.path, f"it lacks {some(unknown)}, so it is an older copy or another project's")
    elif members.keys() & unknown or are_on_strangers(decisions, catalogue):
        yield DamageError(decisions.path, "it is about other fragments, so it is another project's")
    elif not followed <= numbers:
        cause = "it lacks decisions that the last layout follows" if decisions.path.exists() else "it is missing"
        yield DamageError(decisions.path, cause)


def lists_other_photos(catalogue: SealedDatabase) -> bool:
    listed, here = set(read_photo_contents(catalogue).values()), photos_in_folder(catalogue.path.parent)
    return bool(listed and here) and listed.isdisjoint(here)


def photos_in_folder(folder: Path) -> set[str]:
    """The names of their contents, from their copies and their previews."""
    paths = (path for name in ("originals", "previews") for path in (folder / name).glob(NAME_PATTERN))
    return {path.name[:NAME_LENGTH] for path in paths}


def read_photo_contents(catalogue: SealedDatabase) -> dict[str, str]:
    """By each photo's key, the name of its content. Every format has these columns."""
    with catalogue.as_stored() as database:
        return {key: content[:NAME_LENGTH] for key, content in database.execute("SELECT key, content FROM photos")}


def _read_layout(folder: Path) -> tuple[list[str], set[int]]:
    """The fragments and the decisions that the last layout names, if it can be read."""
    with suppress(OSError, ReconError, ValueError, KeyError, TypeError, RecursionError):
        layout = json.loads(read_at_most(folder / "results" / "layout.json", LAYOUT_BYTES, "a layout"))
        return [str(entry["id"]) for entry in layout["fragments"]], set(layout.get("decisions") or ())
    return [], set()


def _read_decisions(decisions: SealedDatabase) -> tuple[set[int], dict[str, tuple[list[float], float]]]:
    """Their numbers, and the centre and diameter that each sighting had when it was last decided on."""
    if not decisions.path.exists():
        return set(), {}
    with decisions.as_stored() as database:
        rows = database.execute("SELECT number, members FROM decision ORDER BY number").fetchall()
    members = {name: (centre, size) for row in rows for name, _, centre, size in json.loads(row["members"])}
    return {row["number"] for row in rows}, members


def are_on_strangers(decisions: SealedDatabase, catalogue: SealedDatabase) -> bool:
    """Whether the fragments that they name lay elsewhere in their photos than those that have these ids here."""
    _, members = _read_decisions(decisions)
    with catalogue.as_stored() as database:
        outlines = {name: unpack(outline) for name, outline in database.execute("SELECT id, outline FROM objects")}
    misses = [
        (np.hypot(*centroid(outlines[name]) - centre) + abs(diameter(outlines[name]) - size)) / size
        for name, (centre, size) in members.items()
        if name in outlines
    ]
    return len(misses) >= _FEWEST_TO_JUDGE and bool(np.median(misses) > _STRANGER_MISS_DIAMETERS)
