"""The user's word on which sightings are one fragment. It overrules recognition, and can be undone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

import numpy as np

from recon.actions.ingest.summary import write_photo_table
from recon.actions.upkeep.breaks import join_parts, release_parts
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import redraw_overlays
from recon.arrays import Matrix
from recon.core.statement import Statement, StatementKind
from recon.errors import ReconError
from recon.identity.album import Album
from recon.identity.aligning import align, place_parts
from recon.project import Project
from recon.project.catalogue import Catalogue
from recon.project.corrections import last_act
from recon.project.statements import add_statements, mark_statements, read_statements
from recon.render.outdated import mark_outdated

_AUTHOR = "recon"  # of the join between the parts of a broken fragment, where no one is named


def same(folder: Path, one: str, other: str) -> list[Statement]:
    """Two sightings show the same side of one fragment."""
    return _state(folder, lambda project, catalogue: [_link(project, catalogue, "same", one, other)])


def back(folder: Path, one: str, face: str) -> list[Statement]:
    return _state(folder, lambda project, catalogue: [_link(project, catalogue, "back", one, face)])


def different(folder: Path, one: str, other: str) -> list[Statement]:
    return _state(folder, lambda _, catalogue: [Statement("different", *_two(catalogue, one, other))])


def broke(folder: Path, whole: str, parts: Sequence[str] = (), join: bool = True, author: str = "") -> list[Statement]:
    """A fragment has broken into these parts; by default, those that recognition has found in it.

    They are pinned together as they lay, and take over its decisions. Without `join`, they only touched.
    """

    def statements(project: Project, catalogue: Catalogue) -> list[Statement]:
        name = _piece(catalogue, whole)
        earlier = [one for one in catalogue.breaks if one.one in catalogue.kin(name)]
        name, suspected = earlier[0].one if earlier else name, catalogue.parts_found_in(name)
        named = list(dict.fromkeys(_part(catalogue, name, part) for part in parts or suspected))
        if not named:
            raise ReconError(
                f"No parts of {catalogue.names.label(name)} are known.",
                f"Ingest a photo of them, and name them: `recon correct broke {name} PART PART`.",
            )
        album = Album([name, *named], [name, *named], catalogue.view, project.cutout)
        known = {n: to for n, part in enumerate(named, 1) if (to := _suspected(catalogue, name, part)) is not None}
        placed = place_parts(album, known)
        return [Statement("broke" if join else "parted", name, part, placed.get(n)) for n, part in enumerate(named, 1)]

    return _state(folder, statements, author)


def use(folder: Path, name: str) -> list[Statement]:
    """Assemble from this sighting; or, given a photo's key, from those in it. If it was taken for a back, it is not."""

    def statements(_: Project, catalogue: Catalogue) -> list[Statement]:
        names = [entry.id for entry in catalogue.entries.values() if entry.photo == name and not entry.set_aside]
        stated = []
        for one in names or [_piece(catalogue, name)]:
            backs, transforms = catalogue.backs(one), catalogue.kinship.transforms_to(one)
            faces = [other for other in catalogue.kin(one) if other not in backs]
            if one in backs and not faces:
                raise ReconError(f"{one} was ingested as a back.", "Ingest its photo again with --reset-options.")
            stated += [Statement("back", faces[0], one, transforms[faces[0]])] if one in backs else []
            stated.append(Statement("use", one))
        return stated

    return _state(folder, statements)


def loose(folder: Path, names: list[str]) -> list[Statement]:
    """These sightings show nothing that is glued."""
    return _state(folder, lambda _, catalogue: [Statement("loose", _piece(catalogue, name)) for name in names])


def undo(folder: Path, numbers: list[int]) -> list[Statement]:
    """Take back the user's numbered statements, or else all that the latest command stated."""
    return _mark(folder, numbers, undone=True)


def reinstate(folder: Path, numbers: list[int]) -> list[Statement]:
    """Take back an undo."""
    return _mark(folder, numbers, undone=False)


def _mark(folder: Path, numbers: list[int], undone: bool) -> list[Statement]:
    with Project.open(folder) as project, project.locked():
        with project.transaction() as database:
            own = {one.number: one for one in read_statements(database, not undone) if one.by_user}
        if not own or set(numbers) - own.keys():
            raise ReconError(
                f"There is no such statement to {'undo' if undone else 'bring back'}.",
                "`recon correct list` shows those that stand.",
            )
        named = [own[number] for number in numbers or [max(own)]]
        acts = {one.act for one in named if one.is_break or not numbers} - {0}
        chosen = [one for one in own.values() if one in named or one.act in acts]
        _change(project, chosen, lambda database: mark_statements(database, chosen, undone), _AUTHOR)
        return chosen


def _state(folder: Path, make: Callable[[Project, Catalogue], list[Statement]], author: str = "") -> list[Statement]:
    with Project.open(folder) as project, project.locked():
        recognise(project)
        with project.transaction() as database:
            act = last_act(database) + 1
            made = [replace(one, by_user=True, act=act) for one in make(project, Catalogue(database))]
        stated: list[Statement] = []
        _change(project, made, lambda database: stated.extend(add_statements(database, made)), author or _AUTHOR)
        return stated


def _change(project: Project, statements: list[Statement], write: Callable[[Connection], None], author: str) -> None:
    """Then brings up to date all that follows from these statements, whether they now stand or not."""
    release_parts(project, statements, author)
    with project.transaction(writing=True) as database:
        scales = Catalogue(database).scales
        write(database)
    mark_outdated(project.results)
    join_parts(project, statements, author)
    with project.catalogue() as catalogue:
        kin = [kin for one in statements if one.other for name in one.pair for kin in catalogue.kin(name)]
        rescaled = {key for key, scale in catalogue.scales.items() if scale != scales[key]}
    redraw_overlays(project, rescaled | {catalogue.entries[name].photo for name in kin})
    write_photo_table(project)


def _piece(catalogue: Catalogue, name: str) -> str:
    entry = catalogue.entries[catalogue.names.find(name)]
    if not entry.digest:
        raise ReconError(
            f"{catalogue.names.label(entry.id)} is set aside.", f"First run `recon correct restore {entry.id}`."
        )
    return entry.id


def _two(catalogue: Catalogue, one: str, other: str) -> tuple[str, str]:
    one, other = _piece(catalogue, one), _piece(catalogue, other)
    if one == other:
        raise ReconError(
            f"Both names mean {catalogue.names.label(one)}.", "Give the ids from the overlays of two photos."
        )
    return one, other


def _part(catalogue: Catalogue, whole: str, part: str) -> str:
    whole, part = _two(catalogue, whole, part)
    large, small = map(catalogue.names.label, (whole, part))
    if part in catalogue.kin(whole):
        raise ReconError(
            f"{small} is taken for all of {large}.", f"First run `recon correct different {whole} {part}`."
        )
    if shared := _shared_photos(catalogue, whole, part):
        raise ReconError(f"{small} cannot be a part of {large}: both lie in the photo {min(shared)}.", "Check the ids.")
    if part in catalogue.broken_from(whole):
        raise ReconError(f"{large} is itself a part of {small}.", "Name the whole first, and then its parts.")
    return part


def _shared_photos(catalogue: Catalogue, one: str, other: str) -> set[str]:
    own, theirs = (
        {catalogue.entries[kin].photo for kin in catalogue.kin(name) if catalogue.is_shown(kin)}
        for name in (one, other)
    )
    return own & theirs


def _link(project: Project, catalogue: Catalogue, kind: StatementKind, one: str, other: str) -> Statement:
    one, other = _two(catalogue, one, other)
    if other not in catalogue.kin(one) and (shared := _shared_photos(catalogue, one, other)):
        label = catalogue.names.label
        raise ReconError(
            f"{label(one)} and {label(other)} cannot be one fragment: both lie in the photo {min(shared)}.",
            "Check the ids. If an earlier match is wrong, undo it with `recon correct different`.",
        )
    album = Album([one, other], ["", ""], catalogue.view, project.cutout)
    return Statement(kind, one, other, align(album, kind == "back", _suspected(catalogue, one, other)))


def _suspected(catalogue: Catalogue, one: str, other: str) -> Matrix | None:
    """How recognition last laid the one fragment on the other, between these two sightings' source pixels."""
    to_one, to_other = catalogue.kinship.transforms_to(one), catalogue.kinship.transforms_to(other)
    for said in reversed(catalogue.statements):
        if said.kind in ("unsure", "within") and said.transform is not None:
            ways = (said.one, said.other, said.transform), (said.other, said.one, np.linalg.inv(said.transform))
            for here, there, transform in ways:
                if (first := to_one.get(here)) is not None and (second := to_other.get(there)) is not None:
                    return second @ transform @ np.linalg.inv(first)
    return None
