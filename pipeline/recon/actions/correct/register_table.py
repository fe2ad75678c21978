"""Reading a user's register: every column under the heading that the project knows it by, and numbers spelt one way."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from recon.core.register import FIELDS, ColumnType
from recon.errors import ReconError, some
from recon.files.cell_types import DecimalMark, plain_number, possible_dates, possible_marks
from recon.files.register_words import EXPECTED, find_heading, meaning_of, quantity_of, read_measure, says_nothing
from recon.files.table_lines import Remarks, quote
from recon.files.table_words import INVENTORY_COLUMNS, plain
from recon.files.user_tables import Row, Table, read_table

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_NUMBER_AND_UNIT = re.compile(r"([0-9]{1,9}(?:\.[0-9]+)?) ?[^0-9?]+")
_NUMBER_AMONG_WORDS = re.compile(r"[0-9](?:[0-9.,' \u2019]*[0-9])?(?:E[+-][0-9]+)?(?=[^0-9]*$)", re.IGNORECASE)


def read_register(path: Path, encoding: str | None, types: Mapping[str, ColumnType]) -> Table:
    """`types` are those of the user's own columns in the project."""
    taken = set(map(plain, types))  # such as "locus", where the project has that beside its contexts
    columns = {
        name: [word for word in words if name == "fragment" or plain(word) not in taken]
        for name, words in INVENTORY_COLUMNS.items()
    }
    table = read_table(path, columns, ["fragment"], encoding, keep_others=True)
    if not table.rows or len(table.columns) < 2:
        raise ReconError(
            " ".join([f"{path} has nothing to import.", *table.warnings]),
            "Add rows, with a column beside fragment, such as inventory, context or mortar.",
        )
    return _under_known_headings(table, types)


def settle_cells(table: Table, path: Path, types: Mapping[str, ColumnType]) -> list[str]:
    """Spells the numbers and dates in its rows one way, and refuses a measure that is none. Returns warnings."""
    free = [heading for heading in table.columns if may_hold_numbers(heading, types)]
    warnings = [*_respell_numbers(table, free, path), *_respell_dates(table, free, path)]
    wrong, measured = Remarks(path), list(filter(meaning_of, table.columns))
    for row in table.rows:
        row.cells.update({key: respell(key, cell) for key, cell in row.cells.items() if key != "fragment"})
        if faults := [fault for heading in measured if (fault := find_fault(heading, row.cells.get(heading, "")))]:
            wrong.add(row.line, " ".join(faults))
    wrong.refuse()
    return warnings


def respell(heading: str, cell: str) -> str:
    """With accents stored one way, lest one value become two; and "18 mm" as 18 where that is the column's unit."""
    number, meaning = _NUMBER_AND_UNIT.fullmatch(cell), meaning_of(heading)
    if (
        number
        and meaning
        and meaning.quantity in EXPECTED
        and read_measure(cell, meaning) == read_measure(number[1], meaning)
    ):
        return number[1]
    return unicodedata.normalize("NFC", cell)


def find_fault(heading: str, cell: str) -> str:
    """Why a cell cannot stand in its column, or nothing."""
    meaning = meaning_of(heading)
    if not meaning or meaning.quantity == "mortar" or says_nothing(cell) or read_measure(cell, meaning) is not None:
        return ""
    return f"{quote(cell)} under {heading} is not {EXPECTED[meaning.quantity]}."


def may_hold_numbers(heading: str, types: Mapping[str, ColumnType]) -> bool:
    return quantity_of(heading) in EXPECTED or (heading not in ("fragment", *FIELDS) and types.get(heading) != "text")


def _under_known_headings(table: Table, types: Mapping[str, ColumnType]) -> Table:
    known, free = {}, [heading for heading in types if heading not in table.columns]
    for heading in table.columns:
        if heading not in ("fragment", *FIELDS, *types) and (found := find_heading(heading, free)):
            known[heading] = free.pop(free.index(found))

    def renamed(cells: dict[str, str]) -> dict[str, str]:
        return {known.get(heading, heading): cell for heading, cell in cells.items()}

    rows = [Row(row.line, renamed(row.cells), renamed(row.unreadable)) for row in table.rows] if known else table.rows
    return replace(table, columns=[known.get(heading, heading) for heading in table.columns], rows=rows)


def _cells(table: Table, heading: str) -> set[str]:
    return {cell for row in table.rows if (cell := row.cells.get(heading))}


def _numbers(table: Table, heading: str) -> dict[str, str]:
    """For each cell, the part that may be a number. A measure may have words round it, as in "c. 1,250 g"."""
    if quantity_of(heading) not in EXPECTED:
        return {cell: cell for cell in _cells(table, heading)}
    parts = {cell: found[0] for cell in _cells(table, heading) if (found := _NUMBER_AMONG_WORDS.search(cell))}
    return {cell: part for cell, part in parts.items() if possible_marks([part])}


def _respell_numbers(table: Table, headings: list[str], path: Path) -> list[str]:
    """1,250 may be 1.25 or 1250. The other numbers of its column say which, or else those of the whole table."""
    numbers = {heading: _numbers(table, heading) for heading in headings}
    marks = {heading: possible_marks(parts.values()) for heading, parts in numbers.items()}
    clear = {mark for found in marks.values() if len(found) == 1 for mark in found}
    usual: DecimalMark = min(clear) if len(clear) == 1 else table.decimal_mark
    doubts = Remarks(path)
    for heading, found in marks.items():
        if not found and quantity_of(heading) not in EXPECTED:
            continue
        mark, is_guess = min(found) if len(found) == 1 else usual, not found or (len(found) > 1 and len(clear) != 1)
        for row in table.rows:
            cell = row.cells.get(heading, "")
            part = numbers[heading].get(cell, "")
            if (number := plain_number(part, mark)) and number != part:
                row.cells[heading] = cell.replace(part, number)
                if is_guess and len({plain_number(part, either) for either in _MARKS} - {None}) > 1:
                    doubts.add(row.line, f"{quote(cell)} under {heading} was read as {number}")
    return doubts.warnings("these numbers may have decimals or thousands. Check them")


def _respell_dates(table: Table, headings: list[str], path: Path) -> list[str]:
    doubtful = []
    for heading in headings:
        readings = possible_dates(_cells(table, heading))
        doubtful += [quote(heading)] * (len(readings) > 1)
        for row in table.rows if len(readings) == 1 else ():
            if cell := row.cells.get(heading):
                row.cells[heading] = readings[0][cell]
    if not doubtful:
        return []
    return [
        f"{path}: the dates under {some(doubtful)} do not show whether the day or the month comes first, so they are "
        "kept as text. To sort by them, write them as 2026-12-03."
    ]
