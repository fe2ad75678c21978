"""The public functions. Each raises `ReconError` for bad input, and reports doubts as Python warnings."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from recon.actions.assemble.options import DEFAULT_MIN_PROBABILITY, AssembleOptions, Within
from recon.actions.assemble.steps import assemble
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.layout import Layout
from recon.project import Project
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
    if within is not None and within not in list(Within):
        raise ReconError(f"Fragments cannot be compared within {within!r}.", f"Give one of {', '.join(Within)}.")
    options = AssembleOptions(
        min_probability,
        time_limit,
        None if rules is None else Path(rules),
        jobs=jobs,
        ticks=ticks,
        within=Within(within) if within else None,
        complete=complete,
        references=tuple(_paths(references)),
    )
    outcome = assemble(Path(project), options)
    _warn(outcome.warnings)
    return outcome.layout


def load_layout(project: AnyPath) -> Layout:
    """The layout that was last written for a project."""
    return read_layout(Project.open(Path(project)).results / "layout.json")


def _paths(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
