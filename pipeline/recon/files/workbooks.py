"""Excel workbooks, in and out. Text stays text, and a number is read as its cell shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from recon.errors import ReconError
from recon.files import limits
from recon.files.output import output_file

Lines = list[tuple[int, list[str]]]  # the rows that are not empty, with their numbers
_LONGEST_TEXT = 32_767


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\3\4")


def read_sheets(path: Path, content: bytes) -> dict[str, Lines]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist() if "/media/" not in entry.filename)
        limits.check_size(path, unpacked, limits.TABLE_BYTES, "a workbook once unpacked")
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which hold no values
            closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as workbook,
        ):
            return {sheet.title: list(_lines(path, sheet)) for sheet in workbook.worksheets}
    except (ReconError, MemoryError):
        raise
    except Exception:  # the reader raises every kind of error on a damaged file
        raise ReconError(f"{path} is not a whole Excel workbook.", 'Save it again as .xlsx or "CSV UTF-8".') from None


def _lines(path: Path, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_shown(cell) for cell in row if len(row) <= limits.TABLE_COLUMNS]
        if len(row) > len(cells) or (any(cells) and number > limits.TABLE_ROWS) or number > 1 << 20:
            raise too_large(path)
        if any(cells):
            yield number, cells


def too_large(path: Path) -> ReconError:
    return ReconError(
        f"{path} is over the limit of {limits.TABLE_ROWS:,} rows and {limits.TABLE_COLUMNS:,} columns.",
        "Check that it is the right file, or split it into smaller ones.",
    )


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if zeros := re.fullmatch(r"(0+)(?:\.(0+))?", cell.number_format or ""):
            return f"{value:0{len(zeros[0])}.{len(zeros[2] or '')}f}"
        return f"{value:.15g}"
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def write_workbook(path: Path, sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> None:
    """Each sheet is its headings and its rows."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def cell(sheet: Any, value: object) -> object:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = WriteOnlyCell(
            sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value.encode(errors="replace").decode())[:_LONGEST_TEXT]
        )
        text.data_type, text.number_format = "s", "@"  # or a leading = would make a formula
        return text

    workbook = openpyxl.Workbook(write_only=True)
    for name, (header, rows) in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in (header, *rows):
            sheet.append([cell(sheet, value) for value in row])
    with output_file(path) as scratch:
        workbook.save(scratch)
