"""`recon lots`: a table that sorts a mixed collection by its look, for the user to edit and import."""

from pathlib import Path

import numpy as np

from recon.actions.export import refuse_scans_folder
from recon.actions.upkeep.stored_layout import carried_layout
from recon.actions.upkeep.storing import store_missing_ornaments
from recon.core.ornament import Ornament
from recon.errors import ReconError
from recon.files.csv_tables import write_csv
from recon.files.workbooks import write_workbook
from recon.ingest.colour.names import describe_colour
from recon.layout import sure_groups
from recon.match.painting.heaps import heaps
from recon.project import Project
from recon.render.layout_file import read_stored_layout


def suggest_lots(folder: Path, out: Path | None) -> tuple[Path, dict[str, int]]:
    """The table's path, and the size of each lot."""
    project = Project.open(folder)
    path = out or project.folder / "lots.csv"
    refuse_scans_folder(project, path.parent)
    if path.exists():
        raise ReconError(f"{path} exists, and you may have edited it.", "Delete it, or name another file with --out.")
    store_missing_ornaments(project)
    fragments = [(one, one.ornament) for one in project.fragments() if one.ornament]
    if not fragments:
        raise ReconError(f"{folder} holds no fragments.", "Run `recon ingest` on your photos first.")
    last = project.results / "layout.json"
    sure = sure_groups(carried_layout(read_stored_layout(last), [one for one, _ in fragments])) if last.exists() else {}
    groups = np.array([sure.get(one.id, -1 - number) for number, (one, _) in enumerate(fragments)])
    numbers = heaps([ornament for _, ornament in fragments], groups)
    grounds = np.array([ornament.regions[0].colour for _, ornament in fragments])
    names = [f"{describe_colour(np.median(grounds[numbers == n], axis=0))} {n + 1}" for n in range(numbers.max() + 1)]
    rows = [
        [one.id, names[number], describe_colour(ornament.regions[0].colour), _in_words(ornament), one.source, one.name]
        for number, (one, ornament) in sorted(zip(numbers, fragments, strict=True), key=lambda row: row[0])
    ]
    # Not headed "inventory", or the table would bring back old numbers when it is imported.
    header = ["fragment", "lot", "ground", "ornament", "photo", "known_as"]
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {"lots": (header, rows)})
    else:
        write_csv(path, header, rows)
    return path, dict(zip(names, np.bincount(numbers).tolist(), strict=True))


def _in_words(ornament: Ornament) -> str:
    kinds = ["ruled lines"] * bool(ornament.directions) + ["arcs"] * bool(ornament.edges["curvature"].any())
    return (
        ", ".join(dict.fromkeys(kinds + [describe_colour(region.colour) for region in ornament.regions[1:]])) or "plain"
    )
