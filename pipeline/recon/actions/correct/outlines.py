"""Correcting what ingest found. Each correction takes effect at once, and again after any later ingest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase
from typing import TypedDict

import numpy as np

from recon.actions.ingest.summary import write_photo_table
from recon.actions.upkeep.carrying_corrections import carry_revived
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import amend
from recon.arrays import Matrix, Points
from recon.core.photo import Correction, PhotoObject
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.ingest.correcting import DROPPED, correct
from recon.ingest.repeating import fit_line
from recon.project import PhotoRecord, Project
from recon.project.corrections import corrected_photos, last_act, read_corrections
from recon.project.decisions import DecisionStore
from recon.project.inventory import wholes_of
from recon.project.statements import mark_statements, read_statements
from recon.render.outdated import mark_outdated

_DRAWN = ("add", "redraw")


class Receipt(TypedDict):
    """What `undo` takes. It can be stored as JSON."""

    act: int  # that of the corrections that were made, or 0
    forgotten: list[int]  # the numbers of those that were taken away
    latest_act: int


def drop(folder: Path, name: str) -> Receipt:
    """Set a fragment aside in all its photos; or, given a photo's key, what that photo shows."""
    with correcting(folder) as project:
        with project.catalogue() as catalogue:
            names = [entry.id for entry in catalogue.entries.values() if entry.photo == name]
            names = names or catalogue.kin(catalogue.names.find(name))
            shown = list(filter(catalogue.is_shown, names))
        return store_act(project, [Correction("drop", one) for one in shown or names[:1]])


def restore(folder: Path, name: str) -> Receipt:
    """Make a fragment of an object that was set aside; or, given a photo's key, of all that were dropped there."""
    with correcting(folder) as project:
        return restore_in(project, name)


def split(folder: Path, name: str, line: Points) -> Receipt:
    """Cut an object along a polyline in its photo's pixels, and its other sightings likewise.

    The parts take their whole's id plus a, b and so on.
    """
    with correcting(folder) as project:
        with project.catalogue() as catalogue:
            name = catalogue.names.find(name)
            others = {one: to for one, to in catalogue.kinship.transforms_to(name).items() if one in catalogue.entries}
        cuts = [Correction("split", name, line, _first_letter(project, name, list(others), line))]
        parts, links = _parts(project.photo_of(name), cuts[0]), []
        for other, transform in others.items():
            if other != name and transform is not None:
                photo = project.photo_of(other)
                moved = replace(cuts[0], object_id=other, points=apply(np.linalg.inv(transform), line))
                cut = fit_line(object_in(photo, other), moved, photo.size)
                with suppress(ReconError):  # it stays whole there, as a fragment of its own
                    links += [_link(part, parts, transform) for part in _parts(photo, cut)]
                    cuts.append(cut)
        return store_act(project, cuts, links)


def redraw(folder: Path, name: str, outline: Points) -> Receipt:
    """Replace an object's outline with one in its photo's pixels. A face is then the sighting in use."""
    with correcting(folder) as project:
        return redraw_in(project, name, outline)


def reset(folder: Path, key: str) -> Receipt:
    """Forget every correction to one photo, and the same ones in the other photos of those fragments."""
    with correcting(folder) as project:
        photo = project.photo(key)
        with project.transaction() as database:
            own, standing, latest = read_corrections(database, key), read_corrections(database), last_act(database)
        with project.catalogue() as catalogue:
            wholes = {whole for found in photo.objects for whole in wholes_of(found.id)[-1:]}
            parts = [kin for found in photo.objects if wholes_of(found.id) for kin in catalogue.kin(found.id)]
            cut = {kin for whole in wholes for kin in catalogue.kinship.kin(whole)}
            cut |= {whole for part in parts for whole in wholes_of(part)[-1:]}
            kin = {name for one in own for name in catalogue.kinship.kin(one.object_id)}
        first = {one.act: one.number for one in reversed(own)}
        # An outline that was drawn in an earlier photo, and only repeated in this one, stays there.
        forgotten = [
            one
            for one in standing
            if _cuts(one, cut)
            or (one.object_id in kin and one.act in first and (one.kind not in _DRAWN or one.number >= first[one.act]))
        ]
        amend(project, forgotten=forgotten)
        return Receipt(act=0, forgotten=[one.number for one in forgotten], latest_act=latest)


def undo(folder: Path, receipt: Receipt) -> None:
    """Take back all that one of the functions above did, also in the photos that have come since."""
    with correcting(folder) as project:
        with project.transaction() as database:
            standing, undone = read_corrections(database), read_corrections(database, undone=True)
        made = [one for one in standing if one.act == receipt["act"]]
        revived = [one for one in undone if one.number in receipt["forgotten"]]
        names = {one.object_id for one in (*made, *revived)}
        for later in (one for one in standing if one.act > receipt["latest_act"]):
            if names & {later.object_id, *wholes_of(later.object_id)}:
                raise ReconError(f"{later.object_id} has been corrected again since.", "Undo that correction first.")
        _take_back(project, made, revived)


def set_corrections(folder: Path, stored: dict[str, list[Correction]]) -> None:
    """Put back those of some photos, as `corrections_of` gave them."""
    with correcting(folder) as project:
        acts, revived = set[int](), list[Correction]()
        with project.transaction() as database:
            for key, wanted in stored.items():
                standing, undone = read_corrections(database, key), read_corrections(database, key, undone=True)[::-1]
                for one in wanted:
                    if not _take_twin(one, standing):
                        revived.append(_take_twin(one, undone) or one)
                acts.update(one.act for one in standing)
            made = [one for one in read_corrections(database) if one.act in acts]
        _take_back(project, made, revived)


def corrections_of(project: Project) -> dict[str, list[Correction]]:
    with project.transaction() as database:
        return {key: read_corrections(database, key) for key in corrected_photos(database)}


@contextmanager
def correcting(folder: Path) -> Iterator[Project]:
    with Project.open(folder) as project, project.locked():
        recognise(project)  # an ingest may have been killed before it got that far
        yield project
        mark_outdated(project.results)
        recognise(project)
        write_photo_table(project)


def restore_in(project: Project, name: str) -> Receipt:
    with project.catalogue() as catalogue:
        names = [entry.id for entry in catalogue.entries.values() if entry.photo == name]
        own = [] if names else [catalogue.names.find(name)]
        dropped = [one for one in names or catalogue.kin(own[0]) if catalogue.entries[one].set_aside == DROPPED]
    return store_act(project, [Correction("restore", one) for one in dict.fromkeys([*own, *dropped])])


def redraw_in(project: Project, name: str, outline: Points) -> Receipt:
    with project.catalogue() as catalogue:
        name = catalogue.names.find(name)
        has_rivals = len(catalogue.kin(name)) > 1 and name not in catalogue.backs(name)
    photo, correction = project.photo_of(name), Correction("redraw", name, outline)
    correct(photo.objects, correction, photo.size)  # refuses one that does not fit
    return store_act(project, [correction], [Statement("use", name, by_user=True)] if has_rivals else [])


def store_act(project: Project, corrections: Sequence[Correction], statements: Sequence[Statement] = ()) -> Receipt:
    with project.transaction() as database:
        act = last_act(database) + 1
    amend(project, [replace(one, act=act) for one in corrections], statements=[replace(s, act=act) for s in statements])
    return Receipt(act=act, forgotten=[], latest_act=act)


def _take_back(project: Project, made: Sequence[Correction], revived: Sequence[Correction]) -> None:
    acts = {one.act for one in made} - {0}
    with project.transaction(writing=True) as database:
        mark_statements(database, [one for one in read_statements(database) if one.act in acts], undone=True)
    amend(project, revived, forgotten=made)
    carry_revived(project, revived)


def _take_twin(one: Correction, among: list[Correction]) -> Correction | None:
    """Removes and returns the first that says the same."""
    for index, other in enumerate(among):
        if (one.kind, one.object_id) == (other.kind, other.object_id) and _same_points(one.points, other.points):
            return among.pop(index)
    return None


def _same_points(one: Points | None, other: Points | None) -> bool:
    return one is other if one is None or other is None else np.array_equal(one, other)


def _first_letter(project: Project, name: str, sightings: Sequence[str], line: Points) -> str:
    """The parts of an undone split keep their ids to themselves, if the user has said anything of them."""
    decided = [seen for one in DecisionStore(project.folder).all() if one.status == "in force" for seen in one.ids]
    with project.transaction() as database:
        former = [c for c in read_corrections(database, undone=True) if (c.kind, c.object_id) == ("split", name)]
    for letter, cut in {one.letter: one for one in former}.items():
        if _same_points(cut.points, line):
            return letter
    with project.catalogue() as catalogue:
        described = [seen for seen, row in catalogue.inventory.rows.items() if any(row.values())]
        stated = [seen for one in catalogue.statements if one.by_user for seen in one.pair]
    taken = [
        ascii_lowercase.index(part[len(whole)])
        for part in (*decided, *described, *stated)
        for whole in wholes_of(part)
        if whole in sightings
    ]
    return ascii_lowercase[min(max(taken, default=-2) // 2 * 2 + 2, len(ascii_lowercase) - 1)]


def _cuts(correction: Correction, wholes: set[str]) -> bool:
    name = correction.object_id
    return (correction.kind == "split" and name in wholes) or not wholes.isdisjoint(wholes_of(name))


def object_in(photo: PhotoRecord, name: str) -> PhotoObject:
    return next(found for found in photo.objects if found.id == name)


def _parts(photo: PhotoRecord, cut: Correction) -> list[PhotoObject]:
    return correct([object_in(photo, cut.object_id)], cut, photo.size)


def _link(part: PhotoObject, others: Sequence[PhotoObject], transform: Matrix) -> Statement:
    place = solid(apply(transform, part.outline))
    twin = max(others, key=lambda other: solid(other.outline).intersection(place).area)
    link = Statement("same", part.id, twin.id, transform)
    return replace(link, kind="back") if link.is_mirrored else link
