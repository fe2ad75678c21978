"""Handing the photos of a plan to the workers, and storing each as it comes back."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.plan import Job, Plan, cannot_open
from recon.actions.upkeep.storing import store_cutout
from recon.errors import ReconError
from recon.files.whole import is_sound, write_whole
from recon.ingest.colour.exposure import choose_gains
from recon.ingest.photo_task import PhotoResult, PhotoTask, process_photo
from recon.project import PhotoRecord, Project, photos
from recon.project.corrections import read_corrections
from recon.project.decisions import DecisionStore
from recon.project.likenesses import forget_comparisons
from recon.running.progress import Progress
from recon.running.workers import Workers, one_thread_each, open_workers

_LARGE_MEGAPIXELS = 60  # larger photos are taken one at a time, which bounds memory


def note_unchanged(project: Project, unchanged: Sequence[PhotoRecord]) -> None:
    with project.transaction(writing=True) as database:
        before = {photo.key: photo for photo in photos.read_photos(database, project.folder, with_objects=False)}
        for photo in unchanged:
            photos.write_photo(database, photo)
            if photo.settings.backs != before[photo.key].settings.backs:
                forget_comparisons(database, photo.key)


def process_photos(project: Project, plan: Plan, options: IngestOptions, progress: Progress) -> list[str]:
    """Returns the keys of the photos that were stored."""
    stored = {photo.key: photo for photo in project.photos(with_objects=False)}
    processed, done = [], 0
    with open_workers(options.jobs, options.scheduler) as workers, one_thread_each(workers, len(plan.jobs)):
        progress("Finding fragments", 0, len(plan.jobs))
        for job, task, result in _run(project, plan.jobs, stored, workers, plan.unreadable):
            if isinstance(result, ReconError):
                plan.unreadable.append(str(result))
            else:
                stored[task.key] = _store(project, job, task.content, result, stored)
                processed.append(task.key)
            done += 1
            del task, result  # before the next large scan is read
            progress("Finding fragments", done, len(plan.jobs))
    return processed


def _run(
    project: Project, jobs: Sequence[Job], stored: dict[str, PhotoRecord], workers: Workers, unreadable: list[str]
) -> Iterator[tuple[Job, PhotoTask, PhotoResult | ReconError]]:
    started: list[tuple[Job, PhotoTask]] = []
    in_use = _ids_in_use(project) if any(job.key in stored for job in jobs) else frozenset()

    def tasks(batch: Sequence[Job]) -> Iterator[PhotoTask]:
        content, read = b"", None
        for job in batch:
            try:
                content, read = (content if read == job.file else _read(job)), job.file  # pages share their file
                mask = job.file.mask.read_bytes() if job.file.mask else None
            except (OSError, ReconError) as error:
                unreadable.append(str(cannot_open(job.file.source, error) if isinstance(error, OSError) else error))
                continue
            with project.transaction() as database:
                present, retired = photos.read_found(database, job.key)
                corrections = tuple(read_corrections(database, job.key))
            task = PhotoTask(
                job.key, job.file.source, content, job.page, mask, job.settings, (*present, *retired), corrections
            )
            if job.key in stored:
                own = frozenset(name for name in in_use if name.rpartition("-")[0] == job.key)
                task = replace(task, before=tuple(present), in_use=own)
            started.append((job, task))
            yield task

    for _, batch in groupby(jobs, lambda job: job.key if job.megapixels > _LARGE_MEGAPIXELS else None):
        for result in workers.map(process_photo, tasks(list(batch))):
            yield *started.pop(0), result


def _ids_in_use(project: Project) -> frozenset[str]:
    decided = [name for one in DecisionStore(project.folder).all() if one.status == "in force" for name in one.ids]
    with project.catalogue() as catalogue:
        stated = (name for one in catalogue.statements if one.by_user for name in one.pair)
        named = {*decided, *stated, *catalogue.inventory.described()}
        # Work on a fragment rests on its other photos too.
        return frozenset(named).union(*map(catalogue.kin, named))


def _read(job: Job) -> bytes:
    content = job.file.path.read_bytes()
    if hashlib.sha256(content).hexdigest() != job.content:
        raise ReconError(f"{job.file.source} changed while it was being read.", "Ingest it again.")
    return content


def _store(
    project: Project, job: Job, content: bytes, result: PhotoResult, stored: dict[str, PhotoRecord]
) -> PhotoRecord:
    """Files first, then one transaction, so that a kill leaves the photo either as it was or done."""
    survey = result.survey
    earlier = list(takewhile(lambda photo: photo.key != job.key, stored.values()))
    photo = PhotoRecord(
        folder=project.folder,
        key=job.key,
        source=job.file.source,
        page=job.page,
        content=job.content,
        origins=job.origins,
        recipe=job.recipe,
        settings=job.settings,
        size=survey.size,
        scale=survey.scale,
        lighting=survey.lighting,
        gains=choose_gains(survey.lighting, ((other.lighting, other.gains) for other in earlier)),
        warnings=survey.warnings,
        objects=result.objects,
        arrival=job.arrival,
    )
    if not is_sound(photo.original):
        write_whole(photo.original, content)
    fragments = [store_cutout(project, photo, o, result.cutouts[o.id]) for o in photo.objects if o.id in result.cutouts]
    write_whole(photo.preview, result.preview)
    write_whole(photo.overlay, result.overlay)
    with project.transaction(writing=True) as database:
        photos.write_photo(database, photo)
        photos.write_found(database, photo.key, survey.objects)
        photos.write_objects(database, photo, fragments)
    return replace(photo, objects=())
