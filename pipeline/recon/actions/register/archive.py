"""The archive: a folder of images and tables that needs no recon to read."""

import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from recon.actions.register.archive_tables import ABOUT, ArchiveImage, archive_tables
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.files.output import LockedFileError
from recon.files.whole import SCRATCH_PREFIX, retry_while_held
from recon.ingest.naming import safe_name
from recon.ingest.read.scans import printable
from recon.layout import Layout
from recon.project import Project
from recon.project.catalogue import Catalogue
from recon.project.decisions import DecisionStore
from recon.render.exports.data_package import PackageTable, is_untouched_package, write_package
from recon.render.exports.scaled_image import encode_with_scale
from recon.running.progress import Progress
from recon.running.workers import open_workers

_LONGEST_NAME = 50  # letters; Windows limits a whole path to 260


def refuse_used_folder(folder: Path) -> None:
    """An earlier archive is replaced, unless the user has changed it or added to it."""
    if folder.exists() and not (folder.is_dir() and (not any(folder.iterdir()) or is_untouched_package(folder))):
        raise ReconError(
            f"{folder} already holds files of your own, and is left as it is.", "Name a new folder with --out."
        )


def write_archive(
    folder: Path, project: Project, fragments: Sequence[Fragment], layout: Layout | None, progress: Progress,
    jobs: int | None, more_tables: Sequence[PackageTable], more_pictures: Mapping[str, bytes],
) -> None:  # fmt: skip
    """All or nothing."""
    with project.catalogue() as catalogue:
        images, types = list(_images(catalogue, fragments)), catalogue.inventory.types
    tables = archive_tables(fragments, types, images, layout, DecisionStore(project.folder, fragments).all())
    with _replacing_folder(folder) as scratch, open_workers(jobs) as workers:
        (scratch / "images").mkdir()
        for done, _ in enumerate(workers.map(partial(_write_image, project, scratch), images), 1):
            progress("Writing images", done, len(images))
        for file, content in more_pictures.items():
            (scratch / file).write_bytes(content)
        title = f"Fragments of wall painting: {printable(project.folder.resolve().name)}"
        write_package(
            scratch, title, ABOUT, [*tables, *more_tables], [*(image.file for image in images), *more_pictures]
        )


def _images(catalogue: Catalogue, fragments: Sequence[Fragment]) -> Iterator[ArchiveImage]:
    """The face in use and every back. Those with a number come first, so that no id takes its name."""
    taken: set[str] = set()
    flipped = {one.one for one in catalogue.statements if one.kind == "mirror"}
    for fragment in sorted(fragments, key=lambda one: not one.inventory):
        backs = (seen for seen in fragment.sightings if seen.back and seen.id not in flipped)
        for seen in (fragment.in_use, *(back for back in backs if catalogue.entries[back.id].digest)):
            stem = safe_name(fragment.name[:_LONGEST_NAME], fragment.id) + "-back" * seen.back
            name = next(one for n in count(1) if (one := f"{stem}_{n}" if n > 1 else stem).casefold() not in taken)
            taken.add(name.casefold())
            view, scale = catalogue.view(seen.id, bare=True), catalogue.scales[seen.photo].px_per_mm
            yield ArchiveImage(f"images/{name}.png", fragment, seen.back, view, scale)


def _write_image(project: Project, folder: Path, image: ArchiveImage) -> None:
    (folder / image.file).write_bytes(encode_with_scale(project.cutout(image.view), image.px_per_mm))


@contextmanager
def _replacing_folder(folder: Path) -> Iterator[Path]:
    folder = folder.resolve()
    scratch, old = (folder.with_name(f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:12]}") for _ in range(2))
    try:
        scratch.mkdir(parents=True)
        yield scratch
        refuse_used_folder(folder)
        if folder.exists():
            retry_while_held(lambda: folder.rename(old))
        retry_while_held(lambda: scratch.rename(folder))
        shutil.rmtree(old, ignore_errors=True)
    except PermissionError as error:
        raise LockedFileError(folder) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
