"""`recon ingest`: from folders of photos to the fragments of a project."""

from collections.abc import Sequence
from pathlib import Path

from recon.actions.ingest.options import IngestOptions, checked_settings
from recon.actions.ingest.photos import note_unchanged, process_photos
from recon.actions.ingest.plan import plan_ingest
from recon.actions.ingest.summary import IngestSummary, summarise
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import repair
from recon.errors import ReconError
from recon.files.places import is_same_file
from recon.ingest.read.scans import ScanFile, find_scans
from recon.project import Project
from recon.project.database import FILE_NAME
from recon.render.outdated import mark_outdated
from recon.running.ahead import compiling_ahead
from recon.running.progress import Progress, silent


def ingest(
    scans: Sequence[Path],
    folder: Path,
    options: IngestOptions | None = None,
    progress: Progress = silent,
) -> IngestSummary:
    """Add the new photos to the project in `folder`. Each is saved as soon as it is done."""
    options = options or IngestOptions()
    settings, folder = checked_settings(options), Path(folder)
    files, backs, warnings = _find(scans, options.backs, folder)
    project = Project.create_or_open(folder, [file.path for file in files])
    with project.locked(), compiling_ahead(options.jobs):
        plan = plan_ingest(project, files, backs, settings, options.reset_options, progress)
        note_unchanged(project, plan.unchanged)
        processed = process_photos(project, plan, options, progress)
        warnings += map(str, repair(project))
        recognise(project, progress, options.jobs, options.scheduler)
        project.sweep()
        if processed:
            mark_outdated(project.results)
        if not processed and not plan.unchanged and plan.unreadable:
            raise ReconError("No photo could be read.", "\n".join(plan.unreadable))
        return summarise(project, processed, plan, warnings)


def _find(scans: Sequence[Path], backs: Sequence[Path], folder: Path) -> tuple[list[ScanFile], set[Path], list[str]]:
    """The faces come first, so that the fragments are named after them."""
    if not scans and not backs:
        raise ReconError("No photos are named.", "Give their folder, as in `recon ingest scans`.")
    if any(is_same_file(Path(path), folder) for path in (*scans, *backs)):
        raise ReconError(f"{folder} cannot hold both the photos and the project.", "Name another --project folder.")
    files, warnings = find_scans([Path(path) for path in (*scans, *backs)], FILE_NAME)
    turned = {file.path for file in find_scans(list(map(Path, backs)), FILE_NAME)[0]} if backs else set()
    return sorted(files, key=lambda file: file.path in turned), turned, warnings
