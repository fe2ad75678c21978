"""Correcting what ingest found. Each correction takes effect at once, and again after any later ingest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from recon.actions.ingest.summary import write_photo_table
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import revise
from recon.arrays import Matrix, Points
from recon.core.photo import Correction, PhotoObject
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.ingest.correcting import DROPPED, correct
from recon.project import PhotoRecord, Project, photos
from recon.project.inventory import wholes_of
from recon.render.outdated import mark_outdated


def drop(folder: Path, name: str) -> None:
    """Set a fragment aside in all its photos; or, given a photo's key, what that photo shows."""
    with _correcting(folder) as project:
        with project.catalogue() as catalogue:
            names = [entry.id for entry in catalogue.entries.values() if entry.photo == name]
            names = names or catalogue.kin(catalogue.names.find(name))
            shown = list(filter(catalogue.is_shown, names))
        _add(project, [Correction("drop", one) for one in shown or names[:1]])


def restore(folder: Path, name: str) -> None:
    """Make a fragment of an object that was set aside; or, given a photo's key, of all that were dropped there."""
    with _correcting(folder) as project:
        with project.catalogue() as catalogue:
            names = [entry.id for entry in catalogue.entries.values() if entry.photo == name]
            own = [] if names else [catalogue.names.find(name)]
            dropped = [one for one in names or catalogue.kin(own[0]) if catalogue.entries[one].set_aside == DROPPED]
        _add(project, [Correction("restore", one) for one in dict.fromkeys([*own, *dropped])])


def split(folder: Path, name: str, line: Points) -> None:
    """Cut an object along a polyline in its photo's pixels, and its other sightings likewise.

    The parts take their whole's id plus a, b and so on.
    """
    with _correcting(folder) as project:
        with project.catalogue() as catalogue:
            name = catalogue.names.find(name)
            others = {one: to for one, to in catalogue.kinship.transforms_to(name).items() if one in catalogue.entries}
        cuts = [Correction("split", name, line)]
        parts, links = _parts(project.photo_of(name), cuts[0]), []
        for other, transform in others.items():
            if other != name and transform is not None:
                cut = Correction("split", other, apply(np.linalg.inv(transform), line))
                with suppress(ReconError):  # it stays whole there, as a fragment of its own
                    links += [_link(part, parts, transform) for part in _parts(project.photo_of(other), cut)]
                    cuts.append(cut)
        _add(project, cuts, links)


def redraw(folder: Path, name: str, outline: Points) -> None:
    """Replace an object's outline with one in its photo's pixels. That sighting is then the one in use."""
    with _correcting(folder) as project:
        with project.catalogue() as catalogue:
            name = catalogue.names.find(name)
            chosen = [Statement("use", name, by_user=True)] if len(catalogue.kin(name)) > 1 else []
        photo, correction = project.photo_of(name), Correction("redraw", name, outline)
        correct(photo.objects, correction, photo.size)  # refuses one that does not fit
        _add(project, [correction], chosen)


def reset(folder: Path, key: str) -> None:
    """Forget every correction to one photo, and the same splits in the other photos of those fragments."""
    with _correcting(folder) as project:
        photo = project.photo(key)
        with project.catalogue() as catalogue:
            wholes = {whole for found in photo.objects for whole in wholes_of(found.id)[-1:]}
            parts = [kin for found in photo.objects if wholes_of(found.id) for kin in catalogue.kin(found.id)]
            cut = {kin for whole in wholes for kin in catalogue.kinship.kin(whole)}
            cut |= {whole for part in parts for whole in wholes_of(part)[-1:]}
        for other in sorted({name.rpartition("-")[0] for name in cut} - {key}):
            revise(project, project.photo(other), lambda earlier: [one for one in earlier if not _cuts(one, cut)])
        revise(project, photo, lambda _: [])


def set_corrections(folder: Path, stored: dict[str, list[Correction]]) -> None:
    """Put back those of some photos, as `corrections_of` gave them."""
    with _correcting(folder) as project:
        for key, corrections in stored.items():
            revise(project, project.photo(key), lambda _, kept=corrections: kept)  # type: ignore[misc]


def corrections_of(project: Project) -> dict[str, list[Correction]]:
    with project.transaction() as database:
        return {key: photos.read_corrections(database, key) for key in photos.corrected_photos(database)}


@contextmanager
def _correcting(folder: Path) -> Iterator[Project]:
    with Project.open(folder) as project, project.locked():
        recognise(project)  # an ingest may have been killed before it got that far
        yield project
        mark_outdated(project.results)
        recognise(project)
        write_photo_table(project, project.photos())


def _add(project: Project, corrections: Sequence[Correction], statements: Sequence[Statement] = ()) -> None:
    by_photo: dict[str, list[Correction]] = {}
    for correction in corrections:
        by_photo.setdefault(correction.object_id.rpartition("-")[0], []).append(correction)
    for key, own in by_photo.items():
        revise(project, project.photo(key), lambda earlier, own=own: earlier + own, statements)  # type: ignore[misc]
        statements = ()


def _cuts(correction: Correction, wholes: set[str]) -> bool:
    name = correction.object_id
    return (correction.kind == "split" and name in wholes) or not wholes.isdisjoint(wholes_of(name))


def _parts(photo: PhotoRecord, cut: Correction) -> list[PhotoObject]:
    return correct([found for found in photo.objects if found.id == cut.object_id], cut, photo.size)


def _link(part: PhotoObject, others: Sequence[PhotoObject], transform: Matrix) -> Statement:
    place = solid(apply(transform, part.outline))
    twin = max(others, key=lambda other: solid(other.outline).intersection(place).area)
    link = Statement("same", part.id, twin.id, transform)
    return replace(link, kind="back") if link.is_mirrored else link
