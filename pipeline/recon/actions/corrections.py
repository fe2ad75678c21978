"""Correcting what ingest found. Each correction takes effect at once, and again after any later ingest."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from recon.actions.ingest_summary import write_photo_table
from recon.actions.storing import store_cutout
from recon.arrays import Points
from recon.errors import ReconError
from recon.files import write_whole
from recon.ingest.correcting import correct, replay
from recon.ingest.cutting import cut_out
from recon.ingest.overlay import draw_overlay
from recon.ingest.reading import read_photo
from recon.ingest.records import Correction
from recon.project import PhotoRecord, Project, photos


def drop(folder: Path, object_id: str) -> None:
    """Set a fragment aside; or, given a photo's key, all its fragments."""
    with Project.open(folder) as project, project.locked():
        with project.transaction() as database:
            whole = photos.read_photos(database, project.folder, object_id) if object_id else []
        photo = whole[0] if whole else project.photo_of(object_id)
        names = [found.id for found in photo.objects if not found.set_aside] if whole else [object_id]
        _revise(project, photo, lambda earlier: [*earlier, *(Correction("drop", name) for name in names)])


def restore(folder: Path, object_id: str) -> None:
    """Make a fragment of an object that was set aside."""
    _add(folder, Correction("restore", object_id))


def split(folder: Path, object_id: str, line: Points) -> None:
    """Cut an object along a polyline in source pixels. Its parts take its id plus a, b and so on."""
    _add(folder, Correction("split", object_id, line))


def redraw(folder: Path, object_id: str, outline: Points) -> None:
    """Replace an object's outline with one in source pixels."""
    _add(folder, Correction("redraw", object_id, outline))


def reset(folder: Path, key: str) -> None:
    """Forget every correction to one photo."""
    with Project.open(folder) as project, project.locked():
        photo = next((photo for photo in project.photos() if photo.key == key), None)
        if photo is None:
            raise ReconError(f"There is no photo {key} in {folder}.", "Give the name of its overlay, without .jpg.")
        _revise(project, photo, lambda _: [])


def _add(folder: Path, correction: Correction) -> None:
    with Project.open(folder) as project, project.locked():
        photo = project.photo_of(correction.object_id)
        correct(photo.objects, correction, photo.size)  # refuses one that does not fit
        _revise(project, photo, lambda earlier: [*earlier, correction])


def _revise(project: Project, photo: PhotoRecord, change: Callable[[list[Correction]], list[Correction]]) -> None:
    with project.transaction() as database:
        corrections = change(photos.read_corrections(database, photo.key))
        found, _ = photos.read_found(database, photo.key)
        before = {fragment.id: fragment for fragment in photos.read_fragments(database, photo.key)}
    photo = replace(photo, objects=tuple(replay(found, corrections, photo.size)[0]))
    active = [o for o in photo.objects if not o.set_aside]
    fresh = [o for o in active if o.id not in before or not np.array_equal(before[o.id].outline, o.outline)]
    fragments = [before[o.id] for o in active if o not in fresh]
    if fresh:
        rgb = read_photo(photo.original.read_bytes(), photo.source, photo.page).rgb
        fragments += [store_cutout(project, photo, o, cut_out(rgb, o.outline, photo.scale.rectify)) for o in fresh]
    preview = read_photo(photo.preview.read_bytes(), photo.preview.name).rgb
    write_whole(photo.overlay, draw_overlay(preview, photo.size, photo.objects, photo.scale))
    with project.transaction(writing=True) as database:
        photos.write_corrections(database, photo.key, corrections)
        photos.write_objects(database, photo, fragments)
    write_photo_table(project, project.photos())
