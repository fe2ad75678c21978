"""Writes the results folder."""

from collections.abc import Sequence
from pathlib import Path

from recon.fragment import CutoutLoader, Fragment
from recon.layout import Layout
from recon.progress import Progress, silent
from recon.render.joins_table import write_joins
from recon.render.layout_file import write_layout


def write_results(
    folder: Path,
    layout: Layout,
    fragments: Sequence[Fragment],
    load_cutout: CutoutLoader,
    progress: Progress = silent,
    jobs: int | None = None,
) -> None:
    write_layout(folder / "layout.json", layout, fragments)
    write_joins(folder / "joins.csv", layout, fragments)
