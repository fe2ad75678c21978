"""`recon lots`: a table that sorts a mixed collection by its look, for the user to edit and import."""

from collections import Counter
from pathlib import Path

from recon.actions.register.sorting import sort_by_look
from recon.actions.upkeep.columns import ground_of
from recon.actions.upkeep.stored_layout import carried_layout
from recon.actions.upkeep.storing import store_missing_ornaments
from recon.core.ornament import Ornament
from recon.errors import ReconError
from recon.files.csv_tables import write_csv
from recon.files.workbooks import write_workbook
from recon.ingest.colour.names import describe_colour
from recon.project import Project
from recon.render.layout_file import read_stored_layout


def suggest_lots(folder: Path, out: Path | None) -> tuple[Path, dict[str, int]]:
    """The table's path, and the size of each lot."""
    project = Project.open(folder)
    path = out or project.folder / "lots.csv"
    project.refuse_scans_folder(path.parent)
    if path.exists():
        raise ReconError(f"{path} exists, and you may have edited it.", "Delete it, or name another file with --out.")
    store_missing_ornaments(project)
    fragments, last = project.fragments(), project.results / "layout.json"
    if not fragments:
        raise ReconError(f"{folder} holds no fragments.", "Run `recon ingest` on your photos first.")
    lots = sort_by_look(fragments, carried_layout(read_stored_layout(last), fragments) if last.exists() else None)
    sizes = dict(Counter(lots.values()).most_common())
    rows = [
        [one.id, lot, ground_of(one), _in_words(one.ornament), one.source, one.name]
        for lot in sizes
        for one in fragments
        if one.ornament and lots[one.id] == lot
    ]
    # Not headed "inventory", or the table would bring back old numbers when it is imported.
    header = ["fragment", "lot", "ground", "ornament", "photo", "known_as"]
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, {"lots": (header, rows)})
    else:
        write_csv(path, header, rows)
    return path, sizes


def _in_words(ornament: Ornament) -> str:
    kinds = ["ruled lines"] * bool(ornament.directions) + ["arcs"] * bool(ornament.edges["curvature"].any())
    return (
        ", ".join(dict.fromkeys(kinds + [describe_colour(region.colour) for region in ornament.regions[1:]])) or "plain"
    )
