"""The user's word on which sightings are one fragment. It overrules recognition, and can be undone."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import redraw_overlays
from recon.arrays import Matrix
from recon.core.statement import Statement, StatementKind
from recon.errors import ReconError
from recon.identity.album import Album
from recon.identity.evidence import weigh
from recon.identity.looks import Gallery
from recon.project import Project
from recon.project.catalogue import Catalogue
from recon.project.statements import add_statements, undo_statement
from recon.render.outdated import mark_outdated

_ALIGNED = 0.035  # the worst misfit at which a position is still carried from one to the other


def same(folder: Path, one: str, other: str) -> list[Statement]:
    """Two sightings show the same side of one fragment."""
    return _state(folder, lambda project, catalogue: [_link(project, catalogue, "same", one, other)])


def back(folder: Path, one: str, face: str) -> list[Statement]:
    return _state(folder, lambda project, catalogue: [_link(project, catalogue, "back", one, face)])


def different(folder: Path, one: str, other: str) -> list[Statement]:
    return _state(folder, lambda _, catalogue: [Statement("different", *_two(catalogue, one, other), by_user=True)])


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
            stated += [Statement("back", faces[0], one, transforms[faces[0]], by_user=True)] if one in backs else []
            stated.append(Statement("use", one, by_user=True))
        return stated

    return _state(folder, statements)


def loose(folder: Path, names: list[str]) -> list[Statement]:
    """These sightings show nothing that is glued."""
    return _state(folder, lambda _, catalogue: [Statement("loose", _piece(catalogue, n), by_user=True) for n in names])


def undo(folder: Path, numbers: list[int]) -> list[Statement]:
    """Take back the user's numbered statements, or else the latest."""
    with Project.open(folder) as project, project.locked():
        with project.transaction(writing=True) as database:
            own = {one.number: one for one in Catalogue(database).statements if one.by_user}
            if not own or set(numbers) - own.keys():
                raise ReconError("There is no such statement to undo.", "`recon correct list` shows those that stand.")
            chosen = [own[number] for number in numbers or [max(own)]]
            for statement in chosen:
                undo_statement(database, statement.number)
        _redraw(project, chosen)
        return chosen


def _state(folder: Path, make: Callable[[Project, Catalogue], list[Statement]]) -> list[Statement]:
    with Project.open(folder) as project, project.locked():
        recognise(project)
        with project.transaction(writing=True) as database:
            stated = add_statements(database, make(project, Catalogue(database)))
        _redraw(project, stated)
        return stated


def _redraw(project: Project, statements: list[Statement]) -> None:
    mark_outdated(project.results)
    with project.catalogue() as catalogue:
        kin = [kin for one in statements if one.other for name in one.pair for kin in catalogue.kin(name)]
    redraw_overlays(project, {catalogue.entries[name].photo for name in kin})


def _piece(catalogue: Catalogue, name: str) -> str:
    entry = catalogue.entries[catalogue.names.find(name)]
    if not entry.digest:
        raise ReconError(f"{entry.id} is set aside.", f"First run `recon correct restore {entry.id}`.")
    return entry.id


def _two(catalogue: Catalogue, one: str, other: str) -> tuple[str, str]:
    one, other = _piece(catalogue, one), _piece(catalogue, other)
    if one == other:
        raise ReconError(f"Both names mean {one}.", "Give the ids from the overlays of two photos.")
    return one, other


def _link(project: Project, catalogue: Catalogue, kind: StatementKind, one: str, other: str) -> Statement:
    one, other = _two(catalogue, one, other)
    own, theirs = (
        {catalogue.entries[kin].photo for kin in catalogue.kin(name) if catalogue.is_shown(kin)}
        for name in (one, other)
    )
    if other not in catalogue.kin(one) and (shared := own & theirs):
        raise ReconError(
            f"{one} and {other} cannot be one fragment: both lie in the photo {min(shared)}.",
            "Check the ids. If an earlier match is wrong, undo it with `recon correct different`.",
        )
    return Statement(kind, one, other, _alignment(project, catalogue, one, other, kind == "back"), by_user=True)


def _alignment(project: Project, catalogue: Catalogue, one: str, other: str, mirrored: bool) -> Matrix | None:
    """None where the outlines differ too much, or would fit as well another way round."""
    album = Album([one, other], ["", ""], catalogue.view, project.cutout)
    gallery = Gallery(np.array([album.look(0).spectra, album.look(1).spectra]), [0])
    (like,) = gallery.like(0, np.ones(2, bool), np.inf, mirrored, painted=False)
    turns = like.turns[0] + np.arange(12) * np.pi / 6
    evidence = weigh(album, 0, 1, list(map(like.start, turns)), most=np.inf)
    assert evidence
    return evidence.transform if evidence.proven or (evidence.misfit < _ALIGNED and not evidence.symmetric) else None
