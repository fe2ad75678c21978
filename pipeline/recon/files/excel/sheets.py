"""The sheets of a workbook as they look: with number formats and merged cells, and without what is hidden."""

import io
import math
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from recon.errors import ReconError
from recon.files import limits
from recon.files.excel.dates import shows_date
from recon.files.excel.format_codes import parse_sections
from recon.files.excel.numbers import format_number, format_text
from recon.files.table_lines import Line

# These formats show as each computer is set, and the file does not say how that was.
_LOCAL_DATES = {"mm-dd-yy": "yyyy-mm-dd", "m/d/yy h:mm": "yyyy-mm-dd hh:mm"}
_LOCAL_LONG_DATES = ("[$-F800]", "[$-x-sysdate]")
_UNCOMPUTED = "uncomputed"
_TRUE = ("1", "true")


@dataclass(frozen=True)
class Sheet:
    title: str
    lines: list[Line]
    hidden_rows: list[int]  # not empty, and not among the lines
    filtered_rows: list[int]  # among the lines, since a filter is only a way of looking at a table
    hidden_columns: frozenset[int]


@dataclass(frozen=True)
class Workbook:
    sheets: list[Sheet]  # those that are visible, led by the one that it opens on
    hidden_titles: list[str]


def read_workbook(path: Path, content: bytes) -> Workbook:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist() if "/media/" not in entry.filename)
            limits.check_size(path, unpacked, limits.TABLE_BYTES, "a workbook once unpacked")
            # A program that computes nothing stores 0 as each result, and asks Excel to compute on opening.
            zeros_stand_in = _any_part_has(archive, "workbook.xml", rb'fullCalcOnLoad="(1|true)"')
            tables_filter = _any_part_has(archive, "/tables/", rb"filterColumn")
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which hold no values
            closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
        ):
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            visible.sort(key=lambda sheet: sheet is not book.active)
            return Workbook(
                [_read_sheet(path, sheet, zeros_stand_in, tables_filter) for sheet in visible],
                [sheet.title for sheet in book.worksheets if sheet not in visible],
            )
    except (ReconError, MemoryError):
        raise
    except Exception:  # the reader raises every kind of error on a damaged file
        raise ReconError(f"{path} is not a whole Excel workbook.", 'Save it again as .xlsx or "CSV UTF-8".') from None


def _any_part_has(archive: zipfile.ZipFile, part: str, pattern: bytes) -> bool:
    return any(re.search(pattern, archive.read(name)) for name in archive.namelist() if part in name)


class _Parser(WorkSheetParser):
    """openpyxl's public readers either hold every cell in memory, or tell nothing of merged and hidden ones."""

    zeros_stand_in = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        lacks_result = (cell["value"] is None and element.get("t") != "str") or (
            self.zeros_stand_in and cell["value"] == 0 and cell["data_type"] == "n"
        )
        return cell | {"data_type": _UNCOMPUTED} if lacks_result and element.find(FORMULA_TAG) is not None else cell


def _read_sheet(path: Path, sheet: Any, zeros_stand_in: bool, tables_filter: bool) -> Sheet:
    lines = []
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, data_only=True)
        parser.zeros_stand_in = zeros_stand_in
        for number, cells in parser.parse():
            if filled := [
                cell for cell in cells if cell["value"] not in (None, "") or cell["data_type"] == _UNCOMPUTED
            ]:
                if number > limits.TABLE_ROWS or max(cell["column"] for cell in filled) > limits.TABLE_COLUMNS:
                    raise limits.table_too_large(path)
                lines.append(_line(number, [ReadOnlyCell(sheet, **cell) for cell in filled], sheet.parent.epoch))
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        _spread(lines, *merged.bounds)
    rows, columns = parser.row_dimensions, parser.column_dimensions.values()
    hidden = {line.number for line in lines if rows.get(str(line.number), {}).get("hidden") in _TRUE}
    own_filter = getattr(parser, "auto_filter", None)
    is_filtered = bool(own_filter and own_filter.filterColumn) or (tables_filter and bool(parser.tables.tablePart))
    spans = [(int(one["min"]), int(one.get("max", one["min"]))) for one in columns if one.get("hidden") in _TRUE]
    return Sheet(
        sheet.title,
        [line for line in lines if is_filtered or line.number not in hidden],
        hidden_rows=[] if is_filtered else sorted(hidden),
        filtered_rows=sorted(hidden) if is_filtered else [],
        hidden_columns=frozenset(
            column for first, last in spans for column in range(max(0, first - 1), min(last, limits.TABLE_COLUMNS))
        ),
    )


def _line(number: int, cells: list[Any], epoch: datetime) -> Line:
    line = Line(number, [""] * max(cell.column for cell in cells))
    for cell in cells:
        place, value, code = cell.column - 1, cell.value, _number_format(cell)
        if cell.data_type == "d":
            value = to_excel(value, epoch)
        if cell.data_type == _UNCOMPUTED:
            line.unreadable[place] = "a formula that was never computed"
        elif cell.data_type == "e" or (isinstance(value, float) and not math.isfinite(value)):
            line.unreadable[place] = f"the error {value}"
        elif isinstance(value, bool):
            line.cells[place] = "yes" if value else "no"
        elif isinstance(value, str):
            line.cells[place] = format_text(value, code)
        else:
            try:
                line.cells[place] = format_number(value, code, epoch)
            except OverflowError:
                line.unreadable[place] = "a date that cannot be shown"
            line.dates += (place,) * shows_date(parse_sections(code)[0])
    return line


def _number_format(cell: Any) -> str:
    code = cell.number_format or "General"
    is_bare_date = cell.data_type == "d" and code == "General"
    return "yyyy-mm-dd" if is_bare_date or code.startswith(_LOCAL_LONG_DATES) else _LOCAL_DATES.get(code, code)


def _spread(lines: list[Line], left: int, top: int, right: int, bottom: int) -> None:
    """A merged cell holds for each of its rows, under its first column. What it covers is not seen."""
    start = bisect_left(lines, top, key=lambda line: line.number)
    covered = lines[start : bisect_right(lines, bottom, key=lambda line: line.number)]
    if not covered or left > limits.TABLE_COLUMNS:
        return
    own, first = left - 1, covered[0] if covered[0].number == top else Line(top, [])
    text, unreadable = "".join(first.cells[own:left]), first.unreadable.get(own)
    for line in covered:
        line.cells += [""] * (left - len(line.cells))
        line.cells[own:right] = [text] + [""] * (len(line.cells[own:right]) - 1)
        line.unreadable = {place: held for place, held in line.unreadable.items() if not own <= place < right}
        if unreadable:
            line.unreadable[own] = unreadable
