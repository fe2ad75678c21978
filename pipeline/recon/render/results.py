"""Writes the results folder."""

import re
from collections.abc import Sequence
from pathlib import Path

from recon.core.fragment import CutoutLoader, Fragment
from recon.files.csv_tables import write_csv
from recon.files.output import LockedFileError, remove_output
from recon.layout import Layout
from recon.render.draw.pictures import GROUPS_FOLDER, Pictures, write_pictures
from recon.render.draw.scene import scenes_of
from recon.render.draw.walls import PictureLoader, places_table, wall_scenes
from recon.render.joins_table import write_joins
from recon.render.outdated import REPORT_FOLDER, mark_outdated
from recon.render.report import write_report
from recon.running.progress import Progress, silent
from recon.running.workers import one_thread_each, open_workers

_OUR_FILES = re.compile(r"(group|wall)-\d+\.(png|jpg)|fragment-[0-9a-f]{16}\.jpg|\.part-[0-9a-f]{12}\.\w+")


def write_results(
    folder: Path,
    layout: Layout,
    fragments: Sequence[Fragment],
    load_cutout: CutoutLoader,
    progress: Progress = silent,
    jobs: int | None = None,
    notices: Sequence[str] = (),
    load_picture: PictureLoader | None = None,
) -> None:
    """Everything in the results folder but `layout.json` and `instance.lp`.

    `load_cutout` is called at most once a fragment, from any thread.
    """
    locked = None
    try:
        write_joins(folder / "joins.csv", layout, fragments)
        if layout.walls:
            write_csv(folder / "places.csv", *places_table(layout, fragments))
        else:
            remove_output(folder / "places.csv")
    except LockedFileError as error:
        locked = error  # a table left open in Excel should not hold up the rest
    scenes, walls = scenes_of(layout, fragments), wall_scenes(layout, fragments, load_picture)
    with open_workers(jobs) as workers, one_thread_each(workers, len(fragments)):
        pictures = write_pictures(folder, scenes, load_cutout, workers, progress, walls)
    write_report(folder / "report.html", layout, scenes, pictures, notices, walls)
    mark_outdated(folder, False)
    _remove_stale(folder, pictures)
    if locked:
        raise locked


def _remove_stale(folder: Path, pictures: Pictures) -> None:
    """Pictures of earlier layouts and the leavings of a killed run go; whatever the user has put here stays."""
    current = {picture.file.replace(".jpg", ".png") for picture in pictures.previews.values()}
    current |= {picture.file for picture in (*pictures.portraits.values(), *pictures.previews.values())}
    for path in (*folder.glob(".part-*"), *folder.glob(f"{GROUPS_FOLDER}/*"), *folder.glob(f"{REPORT_FOLDER}/*")):
        if path.name not in current and _OUR_FILES.fullmatch(path.name):
            remove_output(path)
