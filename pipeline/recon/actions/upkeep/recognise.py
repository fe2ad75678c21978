"""Comparing a project's new sightings with the others, and storing what comes of it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from recon.actions.upkeep.carrying_corrections import carry_corrections
from recon.actions.upkeep.revising import redraw_overlays
from recon.arrays import Array
from recon.core.statement import Statement
from recon.files.whole import is_sound
from recon.geometry.poses import as_points
from recon.identity.album import Album
from recon.identity.corners import WIDTH, CornerIndex, corners_of
from recon.identity.glued import fitted_together, parts_of
from recon.identity.recognition import Recogniser
from recon.project import Project, likenesses
from recon.project.catalogue import Catalogue
from recon.project.decisions import DecisionStore
from recon.project.statements import add_statements
from recon.running.progress import Progress, silent

_STEP = "Looking for fragments seen before"
# Pieces are glued after they are known, so a large batch is not searched for wholes of its own sightings.
_SMALL_BATCH = 300


def recognise(project: Project, progress: Progress = silent) -> None:
    """With the lock held. After a kill, the next call does it again."""
    with project.transaction() as database:
        if not likenesses.has_uncompared(database):
            return
        unseen = likenesses.uncompared_photos(database)
    carry_corrections(project, unseen)
    decided = frozenset(name for one in DecisionStore(project.folder).all() for name in one.ids)
    with project.transaction() as database:
        catalogue, stored = Catalogue(database), likenesses.read_likenesses(database)
        entries = [e for e in catalogue.entries.values() if e.digest and is_sound(project.cutout_path(e.digest))]
        album = Album([e.id for e in entries], [e.photo for e in entries], catalogue.view, project.cutout)
        digests = [entry.digest or "" for entry in entries]
        fresh = [one for one, digest in enumerate(digests) if digest not in stored]
        known, made = [stored.get(digest) for digest in digests], {}
        for one in (one for one, likeness in enumerate(known) if likeness is None):
            progress(_STEP, 0, len(fresh))
            look = album.look(one)
            known[one] = made[digests[one]] = look.spectra.ravel(), corners_of(as_points(look.rim)).ravel()
        statements = _statements(album, catalogue, [each for each in known if each], fresh, decided, progress)
    with project.transaction(writing=True) as database:
        add_statements(database, statements)
        likenesses.write_likenesses(database, made)
    linked = {one.one for one in statements if one.kind in ("same", "back")}
    redraw_overlays(project, {catalogue.entries[name].photo for name in linked})


def _statements(
    album: Album, catalogue: Catalogue, known: Sequence[tuple[Array, Array]], fresh: list[int],
    decided: frozenset[str], progress: Progress,
) -> list[Statement]:  # fmt: skip
    if not fresh:
        return []
    spectra = np.array([spectrum for spectrum, _ in known], np.complex64).reshape(len(album), 4, -1)
    worked_on = decided.union(catalogue.inventory.described())
    recogniser = Recogniser(album, spectra, fresh, catalogue.kinship, catalogue.is_named_back, worked_on)
    statements, photos = [], len(set(album.photo[fresh]))
    for done, stated in enumerate(recogniser.statements(), 1):
        statements += stated
        progress(_STEP, done, photos)
    statements += _glued(album, catalogue, [corners.reshape(-1, WIDTH) for _, corners in known], fresh)
    earlier = {(one.kind, one.pair) for one in catalogue.statements}
    return [one for one in statements if one.kind in ("same", "back") or (one.kind, one.pair) not in earlier]


def _glued(album: Album, catalogue: Catalogue, corners: list[Array], fresh: list[int]) -> Iterator[Statement]:
    kinship, names = catalogue.kinship, album.names
    shown = np.array([catalogue.is_shown(name) and name not in catalogue.wholes for name in names])
    again = [one for one in fresh if shown[one] and catalogue.kin(names[one])[0] != names[one]]
    for _, members in groupby(again, album.photo.__getitem__):
        yield from fitted_together(album, list(members), kinship)
    alone = [one for one in fresh if shown[one] and catalogue.kin(names[one])[0] == names[one]]
    # What a retake no longer shows may have been two pieces that touched.
    retaken = {catalogue.entries[other].photo for one in again for other in catalogue.kin(names[one])} if alone else ()
    left = [one for one, name in enumerate(names) if shown[one] and catalogue.entries[name].photo in retaken]
    wholes = dict.fromkeys([*alone, *(one for one in left if len(kinship.kin(names[one])) == 1)])
    if len(fresh) > _SMALL_BATCH:
        shown[fresh] = False
    if wholes and shown.any():
        index = CornerIndex({int(one): corners[one] for one in np.flatnonzero(shown)})
        for whole in wholes:
            parts = parts_of(album, index, whole, shown & (album.photo != album.photo[whole]), kinship)
            shown[whole] &= not any(part.kind == "within" for part in parts)
            yield from parts
