"""The public functions. Each raises `ReconError` for bad input, and reports doubts as Python warnings."""

import warnings
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from os import PathLike
from pathlib import Path

from recon.actions.assemble.options import DEFAULT_MIN_PROBABILITY, AssembleOptions
from recon.actions.assemble.steps import assemble
from recon.actions.correct.inventory import import_inventory
from recon.actions.export import export
from recon.actions.find.asking import find
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.merge.steps import merge
from recon.actions.register.quantities import count_by, quantities_table, warn_of_unscaled
from recon.actions.upkeep.storing import store_missing_ornaments
from recon.core.position import Position
from recon.layout import Layout
from recon.project import Project
from recon.render.exports.request import ExportRequest, Format
from recon.render.layout_file import read_layout

AnyPath = str | PathLike[str]


def ingest_photos(
    scans: AnyPath | Iterable[AnyPath],
    project: AnyPath,
    *,
    px_per_mm: float | None = None,
    scale_bar: float | None = None,
    jobs: int | None = None,
) -> list[str]:
    """As `recon ingest`. Returns the ids of all the project's fragments."""
    summary = ingest(_paths(scans), Path(project), IngestOptions(px_per_mm=px_per_mm, scale_bar=scale_bar, jobs=jobs))
    _warn((*summary.unreadable, *summary.warnings))
    return [fragment.id for fragment in Project.open(Path(project)).fragments()]


def assemble_project(
    project: AnyPath,
    *,
    min_probability: float = DEFAULT_MIN_PROBABILITY,
    time_limit: float | None = None,
    rules: AnyPath | None = None,
    jobs: int | None = None,
    ticks: bool = False,
    within: str | None = None,
    complete: bool = False,
    references: Iterable[AnyPath] | AnyPath = (),
) -> Layout:
    """As `recon assemble`: writes the project's `results` folder, and returns the layout."""
    options = AssembleOptions(
        min_probability,
        time_limit,
        None if rules is None else Path(rules),
        jobs=jobs,
        ticks=ticks,
        within=within,
        complete=complete,
        references=tuple(_paths(references)),
    )
    outcome = assemble(Path(project), options)
    _warn(outcome.warnings)
    return outcome.layout


def load_layout(project: AnyPath) -> Layout:
    """The layout that was last written for a project."""
    return read_layout(Project.open(Path(project)).results / "layout.json")


def find_positions(
    project: AnyPath, a: str, b: str | None = None, *, at: Iterable[tuple[float, float]] = (), count: int = 12
) -> list[Position]:
    """As `recon find`. The best come first."""
    answer = find(Path(project), a, b, [(float(x), float(y)) for x, y in at], count)
    _warn(filter(None, [answer.remark]))
    return answer.positions


def import_register(project: AnyPath, table: AnyPath, *, encoding: str | None = None, erase: bool = True) -> int:
    """As `recon correct inventory`. Returns how many cells it changed."""
    done = import_inventory(Path(project), Path(table), encoding, erase=erase)
    _warn(done.warnings)
    return len(done.changes)


def load_register(project: AnyPath) -> dict[str, dict[str, str | int | Decimal | date]]:
    """By each fragment's id, its cells that are not empty, by heading."""
    return {fragment.id: fragment.register for fragment in Project.open(Path(project)).fragments()}


def count_quantities(project: AnyPath, by: str | Iterable[str] = ()) -> list[dict[str, object]]:
    """The rows of `recon export --format quantities`, by heading. The last is the total."""
    opened = Project.open(Path(project))
    store_missing_ornaments(opened)
    fragments = opened.fragments()
    header, rows = quantities_table(count_by(fragments, [by] if isinstance(by, str) else list(by)))
    _warn(warn_of_unscaled(fragments))
    return [dict(zip(header, row, strict=True)) for row in rows]


def export_archive(project: AnyPath, folder: AnyPath) -> None:
    """As `recon export --format archive`."""
    _warn(export(Path(project), ExportRequest(Format.archive, Path(folder))).warnings)


def merge_project(project: AnyPath, other: AnyPath, *, take: Iterable[str] = ()) -> dict[str, str]:
    """As `recon merge`. Returns the disagreements in words, by the codes that `take` accepts."""
    done, _ = merge(Path(project), Path(other), [take] if isinstance(take, str) else list(take))
    _warn(done.warnings)
    return {one.code: str(one) for one in done.disagreements}


def _paths(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
