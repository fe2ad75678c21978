"""Comparing a project's new sightings with the others, and storing what comes of it."""

from threadpoolctl import threadpool_limits

from recon.actions.upkeep.carrying_corrections import carry_corrections
from recon.actions.upkeep.likenesses import Likenesses, store_missing_likenesses
from recon.actions.upkeep.revising import redraw_overlays
from recon.core.statement import Statement
from recon.files.whole import is_sound
from recon.identity.album import Album
from recon.identity.likeness import Likeness
from recon.identity.recognition import Recogniser
from recon.identity.wholes import find_wholes
from recon.project import Project, likenesses
from recon.project.catalogue import Catalogue
from recon.project.decisions import DecisionStore
from recon.project.statements import add_statements
from recon.running.progress import Progress
from recon.running.workers import open_workers

_STEP = "Looking for fragments seen before"


def compare_new_sightings(project: Project, progress: Progress, jobs: int | None, scheduler: str | None) -> None:
    with open_workers(jobs, scheduler) as workers:
        store_missing_likenesses(project, workers, progress)
    with project.transaction() as database:
        unseen, kept, scales = likenesses.uncompared_photos(database), Likenesses(database), Catalogue(database).scales
    progress(_STEP, 0, max(len(unseen), 1))
    carry_corrections(project, unseen, kept)
    decided = frozenset(name for one in DecisionStore(project.folder).all() for name in one.ids)
    with project.transaction() as database, threadpool_limits(1, user_api="blas"):
        catalogue, compared = Catalogue(database), likenesses.compared_ids(database)
        entries = [e for e in catalogue.entries.values() if e.digest and is_sound(project.cutout_path(e.digest))]
        digests = {entry.id: entry.digest or "" for entry in entries}
        album = Album(list(digests), [entry.photo for entry in entries], catalogue.view, project.cutout)
        fresh = [one for one, name in enumerate(digests) if name not in compared]
        known = kept.of(album, list(digests.values()))
        statements = _statements(album, catalogue, known, fresh, decided, progress) if fresh else []
    with project.transaction(writing=True) as database:
        add_statements(database, statements)
        kept.write(database)
        likenesses.note_comparisons(database, {name: digests[name] for name in digests.keys() - compared})
        now = (Catalogue(database) if statements else catalogue).scales
        rescaled = {key for key, scale in now.items() if scale != scales[key]}
    linked = {one.one for one in statements if one.is_link}
    redraw_overlays(project, rescaled | {catalogue.entries[name].photo for name in linked})


def _statements(
    album: Album, catalogue: Catalogue, known: list[Likeness], fresh: list[int], decided: frozenset[str],
    progress: Progress,
) -> list[Statement]:  # fmt: skip
    recogniser = Recogniser(album, known, fresh, catalogue.kinship, catalogue.is_named_back)
    statements, photos = [], len(recogniser.photos())
    for done, stated in enumerate(recogniser.statements(decided.union(catalogue.inventory.described())), 1):
        statements += stated
        progress(_STEP, done, photos)
    shown = [catalogue.is_shown(name) and name not in catalogue.wholes for name in album.names]
    statements += find_wholes(album, [likeness.corners for likeness in known], fresh, shown, catalogue.kinship)
    earlier = {(one.kind, one.pair) for one in catalogue.statements}
    return [one for one in statements if one.is_link or (one.kind, one.pair) not in earlier]
