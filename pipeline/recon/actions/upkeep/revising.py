"""Making a photo's cut-outs and pictures again from its original: after a correction, or where files are lost."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from recon.actions.upkeep.storing import store_cutout
from recon.arrays import Points
from recon.core.photo import Correction, Photo, Scale
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.files.whole import is_sound, write_whole
from recon.ingest.correcting import is_piece, replay, with_added
from recon.ingest.cutting import cut_out
from recon.ingest.naming import name_added
from recon.ingest.overlay import draw_overlay, encode_jpeg, make_preview
from recon.ingest.read.decoding import read_photo
from recon.project import PhotoRecord, Project, photos
from recon.project.catalogue import Catalogue
from recon.project.corrections import read_corrections, write_corrections
from recon.project.statements import add_statements


def original_of(photo: PhotoRecord) -> Photo:
    return read_photo(photo.original_bytes(), photo.source, photo.page)


def new_id(project: Project, photo: PhotoRecord, outline: Points) -> str:
    """For a fragment that is to be added to the photo."""
    with project.transaction() as database:
        (present, retired), corrections = photos.read_found(database, photo.key), read_corrections(database, photo.key)
    return name_added(photo.key, outline, with_added(present, corrections), retired)


def amend(
    project: Project, added: Sequence[Correction] = (), forgotten: Sequence[Correction] = (),
    statements: Sequence[Statement] = (),
) -> None:  # fmt: skip
    """Changes the corrections of any photos, with the lock held. One that has a number goes back to its old place."""
    gone = {one.number for one in forgotten}
    keys = dict.fromkeys(one.object_id.rpartition("-")[0] for one in (*added, *forgotten))
    for key in keys:
        with project.transaction() as database:
            kept = [one for one in read_corrections(database, key) if one.number not in gone]
        own = (one for one in added if one.object_id.rpartition("-")[0] == key)
        _revise(project, project.photo(key), sorted([*kept, *own], key=lambda one: one.number or math.inf), statements)
        statements = ()
    redraw_overlays(project, keys)


def _revise(
    project: Project, photo: PhotoRecord, corrections: Sequence[Correction], statements: Sequence[Statement] = ()
) -> None:
    """Files first, then one transaction."""
    with project.transaction() as database:
        catalogue = Catalogue(database)
        found, _ = photos.read_found(database, photo.key)
        entries = [one for one in catalogue.entries.values() if one.photo == photo.key and one.digest]
        before = {one.id: catalogue.view(one.id) for one in entries if is_sound(project.cutout_path(one.digest or ""))}
    photo = replace(photo, objects=tuple(replay(found, corrections, photo.size)[0]))
    pieces = list(filter(is_piece, photo.objects))
    fresh = [o for o in pieces if o.id not in before or not np.array_equal(before[o.id].outline, o.outline)]
    views = [before[o.id] for o in pieces if o not in fresh]
    if fresh or not is_sound(photo.preview):
        original = original_of(photo)
        rectify = photo.scale.rectify
        views += [store_cutout(project, photo, o, cut_out(original.rgb, o.outline, rectify)) for o in fresh]
        if not is_sound(photo.preview):
            write_whole(photo.preview, encode_jpeg(make_preview(original)))
    with project.transaction(writing=True) as database:
        write_corrections(database, photo.key, corrections)
        if added := with_added([], corrections):
            photos.reserve_ids(database, photo.key, added)
        photos.write_objects(database, photo, views)
        add_statements(database, statements)


def redraw_overlays(project: Project, keys: Collection[str]) -> None:
    if not keys:
        return
    with project.transaction() as database:
        catalogue = Catalogue(database)
        for key in keys:
            (photo,) = photos.read_photos(database, project.folder, key)
            if not is_sound(photo.preview):
                continue
            found, _ = photos.read_found(database, key)
            objects = replay(found, read_corrections(database, key), photo.size)[0]
            known = {o.id: catalogue.ids[o.id] for o in objects if catalogue.ids.get(o.id, o.id) != o.id}
            preview = read_photo(photo.preview.read_bytes(), photo.preview.name).rgb
            scale = Scale(catalogue.scales[key].px_per_mm, catalogue.scales[key].source)
            write_whole(photo.overlay, draw_overlay(preview, photo.size, objects, scale, known))


def repair(project: Project) -> list[ReconError]:
    """Makes again what is missing or empty, as after a power cut. Returns why some could not be."""
    damaged, failures = project.damaged_photos(), {}
    for photo in map(project.photo, damaged):
        try:
            if not is_sound(photo.original):
                write_whole(photo.original, photo.original_bytes())
        except ReconError as error:
            failures[photo.key] = error
    # Revising is slow in a large project, and not needed where only the original was lost.
    for key in project.damaged_photos() if damaged else ():
        try:
            if key not in failures:
                with project.transaction() as database:
                    corrections = read_corrections(database, key)
                _revise(project, project.photo(key), corrections)
                redraw_overlays(project, {key})
        except ReconError as error:
            failures[key] = error
    return list(failures.values())
