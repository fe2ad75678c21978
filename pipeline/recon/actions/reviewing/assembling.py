"""Assembling from the page, and the old pictures that go into it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import shapely

from recon.actions.assemble.options import AssembleOptions
from recon.actions.review import Workbench
from recon.actions.reviewing.steps import Hand, StepKind
from recon.errors import ReconError
from recon.project.history import Details, Step
from recon.project.references import FOLDER, Reference, read_reference
from recon.project.study import read_study
from recon.render.outdated import mark_outdated
from recon.review.changes import Changes, changes
from recon.running.progress import Progress

_SMALLEST_RECTANGLE = 400  # square pixels


def assemble(
    bench: Workbench, options: AssembleOptions | None, progress: Progress, show: Callable[[Changes], object] = bool
) -> tuple[Changes, Sequence[str]]:
    """Returns the warnings too. With the last options, or none, it uses the rims that are still in memory."""
    if not bench.shapes.fragments:
        raise ReconError("There are no fragments to assemble.", "Add photos first.")
    if bench.snapshot().layout.placements and options in (None, AssembleOptions.recalled(bench.project.folder)):
        return bench.solve(progress, show), ()
    from recon.actions.assemble import steps  # slow to import, and the page should open first

    with bench.solving() as before:
        outcome = steps.assemble(
            bench.project.folder, options or AssembleOptions.recalled(bench.project.folder), progress
        )
    return changes(before.layout, outcome.layout, bench.shapes), outcome.warnings


def old_pictures(bench: Workbench) -> list[Reference]:
    """All that the project has been given, whether or not the last layout used them."""
    folder = bench.project.folder
    kept = [read_reference(folder, path.stem) for path in sorted((folder / FOLDER).glob(f"{'[0-9a-f]' * 24}.json"))]
    sheets = (one for act in read_study(folder).acts for subject, _, one in act.changes if subject == "wall" and one)
    drawings = {one["drawing"] for one in sheets} - {wall.file for wall in bench.snapshot().layout.walls}
    return [one for one in kept if one.file not in drawings]


def align(hand: Hand, file: str, corners: Sequence[Sequence[float]], size: Sequence[float]) -> Step:
    """With no corners, the alignment is forgotten."""
    outline = shapely.Polygon(corners if len(corners) == 4 else None)
    is_convex = outline.is_valid and outline.exterior.is_ccw and outline.equals(outline.convex_hull)
    if corners and not (is_convex and outline.area > _SMALLEST_RECTANGLE):
        raise ReconError("Those points are not a rectangle's corners.", "Tap them clockwise, from the top left.")
    before = read_reference(hand.bench.project.folder, file)
    after = [list(map(list, corners)), list(size)] if corners else [None, None]
    _set_alignment(hand.bench, file, *after)
    text = f"{before.name} is aligned" if corners else f"The alignment of {before.name} is forgotten"
    details = {"file": file, "before": [before.corners, before.size], "after": after}
    return hand.record(ALIGNMENT, text, details, "pictures")


def _set_alignment(bench: Workbench, file: str, corners: list | None, size: list | None) -> None:
    folder = bench.project.folder
    replace(read_reference(folder, file), corners=corners, size=size).save(folder)
    mark_outdated(bench.project.results)


def _alignment_stands(bench: Workbench, details: Details) -> bool:
    return any(
        [one.corners, one.size] == details["after"] for one in old_pictures(bench) if one.file == details["file"]
    )


ALIGNMENT = StepKind(
    "alignment", lambda hand, step: _set_alignment(hand.bench, step["file"], *step["before"]), stands=_alignment_stands
)
