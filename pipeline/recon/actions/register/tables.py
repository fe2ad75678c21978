"""The register and its quantities, as a workbook or as CSV files."""

from collections.abc import Sequence
from pathlib import Path

from recon.actions.register import quantities
from recon.core.fragment import Fragment, headings_of
from recon.files.csv_tables import Sheet, write_csv
from recon.files.workbooks import write_workbook
from recon.layout import Suggestion


def register_table(fragments: Sequence[Fragment]) -> Sheet:
    """As `recon correct inventory` reads it."""
    headings = headings_of(fragments)
    return ["fragment", *headings], [[one.id, *map(one.register.get, headings)] for one in fragments]


def write_register(path: Path, fragments: Sequence[Fragment], semicolons: bool) -> list[Path]:
    return _write(path, {"register": register_table(fragments)}, semicolons)


def write_quantities(
    path: Path, fragments: Sequence[Fragment], joins: Sequence[Suggestion], by: Sequence[str], semicolons: bool
) -> list[Path]:
    sheets = {"quantities": quantities.quantities_table(counted := quantities.count_by(fragments, by))}
    if _is_workbook(path) and counted.by != ("ground",):
        sheets["by ground colour"] = quantities.quantities_table(quantities.count_by(fragments, ["ground colour"]))
    sheets["joins between contexts"] = quantities.contexts_table(joins, fragments)
    sheets["without scale"] = quantities.unscaled_table(fragments)
    return _write(path, sheets, semicolons)


def _write(path: Path, sheets: dict[str, Sheet], semicolons: bool) -> list[Path]:
    """As CSV, each further sheet is a file beside the first. One of an earlier export is never left out of date."""
    if _is_workbook(path):
        write_workbook(path, {name: sheet for name, sheet in sheets.items() if sheet[1]})
        return [path]
    beside = (path.with_stem(f"{path.stem}-{name.replace(' ', '-')}") for name in list(sheets)[1:])
    files = {
        file: sheet for file, sheet in zip((path, *beside), sheets.values(), strict=True) if sheet[1] or file.exists()
    }
    for file, sheet in files.items():
        write_csv(file, *sheet, semicolons=semicolons)
    return list(files)


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"
