"""Reading a user's register: every column under the heading that the project knows it by, and numbers spelt one way."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from recon.core.register import FIELDS, ColumnType
from recon.errors import ReconError
from recon.files.cell_types import DecimalMark, plain_number, possible_marks
from recon.files.register_words import EXPECTED, find_heading, meaning_of, quantity_of, read_measure, says_nothing
from recon.files.table_lines import Remarks, quote
from recon.files.table_words import INVENTORY_COLUMNS, plain
from recon.files.user_tables import Row, Table, read_table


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
    table = _with_plain_numbers(_under_known_headings(table, types), path, types)
    wrong, measured = Remarks(path), list(filter(meaning_of, table.columns))
    for row in table.rows:
        if faults := [fault for heading in measured if (fault := find_fault(heading, row.cells.get(heading, "")))]:
            wrong.add(row.line, " ".join(faults))
    wrong.refuse()
    return table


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


def _with_plain_numbers(table: Table, path: Path, types: Mapping[str, ColumnType]) -> Table:
    """1,250 may be 1.25 or 1250. The other numbers of its column say which, or else those of the whole table."""
    numbers: dict[str, set[str]] = {}
    for heading in (heading for heading in table.columns if may_hold_numbers(heading, types)):
        cells = {cell for row in table.rows if (cell := row.cells.get(heading))}
        numbers[heading] = {cell for cell in cells if possible_marks([cell])} if meaning_of(heading) else cells
    marks = {heading: found for heading, cells in numbers.items() if (found := possible_marks(cells))}
    clear = {mark for found in marks.values() if len(found) == 1 for mark in found}
    usual: DecimalMark = min(clear) if len(clear) == 1 else table.decimal_mark
    doubts = Remarks(path)
    for heading, found in marks.items():
        mark, is_guess = min(found) if len(found) == 1 else usual, len(found) > 1 and len(clear) != 1
        spelt = {cell: number for cell in numbers[heading] if (number := plain_number(cell, mark)) and number != cell}
        for row in (row for row in table.rows if row.cells.get(heading) in spelt):
            cell = row.cells[heading]
            row.cells[heading] = spelt[cell]
            if is_guess and {".", ","} & set(cell):
                doubts.add(row.line, f"{quote(cell)} under {heading} was read as {spelt[cell]}")
    warnings = doubts.warnings("these numbers may have decimals or thousands. Check them")
    return replace(table, warnings=[*table.warnings, *warnings])
