"""Adding a fragment that ingest missed, or what it cut from one, by a tap, a box or a drawn outline."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from recon.actions.correct.outlines import Receipt, correcting, object_in, redraw_in, restore_in, store_act
from recon.actions.upkeep.revising import new_id, original_of
from recon.arrays import Points
from recon.core.photo import Correction
from recon.errors import ReconError
from recon.ingest.correcting import correct, mostly_shared, replay
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.prompted.sam import load_sam
from recon.ingest.prompted.steps import follow_prompt
from recon.project import PhotoRecord, Project
from recon.project.corrections import read_corrections
from recon.project.photos import read_found


@dataclass(frozen=True)
class Outlined:
    id: str
    done: Literal["added", "mended", "restored"]
    receipt: Receipt


def add(folder: Path, key: str, outline: Points) -> Outlined:
    """Add a fragment that ingest missed, by its outline in the photo's pixels."""
    with correcting(folder) as project:
        return _add_fragment(project, project.photo(key), outline)


def trace(folder: Path, name: str, points: Points, sam: str | None = None) -> Outlined:
    """Add or mend the outline that a tap means, or a box between two corners. `name` is a photo's, or a fragment's.

    `sam` is the name or the folder of a model with which to trace a box.
    """
    model = load_sam(sam) if sam and len(points) == 2 else None  # before the lock, since it may be downloaded
    with correcting(folder) as project:
        is_photo = any(photo.key == name for photo in project.photos(with_objects=False))
        with project.catalogue() as catalogue:
            picked = "" if is_photo else catalogue.names.find(name)
        photo = project.photo_of(picked) if picked else project.photo(name)
        with project.transaction() as database:  # only these still have their broken sides
            objects = replay(read_found(database, photo.key)[0], read_corrections(database, photo.key), photo.size)[0]
        prompt = Prompt.of(points, photo.size)
        traced = follow_prompt(original_of(photo).rgb, objects, prompt, picked, model)
        if traced.points is None:
            return Outlined(traced.object_id, "restored", restore_in(project, traced.object_id))
        if traced.kind == "add":
            return _add_fragment(project, photo, traced.points)
        done: Literal["mended", "restored"] = "restored" if object_in(photo, traced.object_id).set_aside else "mended"
        return Outlined(traced.object_id, done, redraw_in(project, traced.object_id, traced.points))


def _add_fragment(project: Project, photo: PhotoRecord, outline: Points) -> Outlined:
    (drawn,) = correct([], Correction("add", "a fragment", outline), photo.size)
    for found in photo.objects:
        if not found.set_aside and mostly_shared(found, drawn):
            raise ReconError(f"{found.id} is already outlined there.", "Redraw that one, or split it.")
    name = new_id(project, photo, drawn.outline)
    return Outlined(name, "added", store_act(project, [Correction("add", name, drawn.outline)]))
