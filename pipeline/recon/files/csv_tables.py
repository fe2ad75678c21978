"""CSV files that Excel opens correctly, and in which text stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from recon.files.output import output_file

Sheet: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]  # headings, and rows
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
# Excel would turn 007 into 7, 3-12 or mar-01 into a date, and 1E5 into 100000.
_NUMBER_OR_DATE = re.compile(rf"(?=.*\d)(?:[\d\s.,:/%()\-]|{_MONTH}|(?<=\d)e\+?(?=\d))+|true|false", re.IGNORECASE)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, semicolons: bool = False) -> None:
    """UTF-8 with a byte-order mark. Pass numbers as numbers, since every string is kept as text; None is left empty.

    `semicolons` suits Excel in the countries that write decimals with a comma.
    """
    with (
        output_file(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, delimiter=";" if semicolons else ",")
        writer.writerow([as_text(name) for name in header])
        writer.writerows([_cell(value, semicolons) for value in row] for row in rows)


def as_text(text: str) -> str:
    """An apostrophe disarms a formula, and a tab, which does not show, stops the conversion to a number or date."""
    if _FORMULA.match(text):
        return f"'{text}"
    return f"\t{text}" if _NUMBER_OR_DATE.fullmatch(text) else text


def original_text(cell: str) -> str:
    """Undo `as_text`, for a table that comes back in."""
    guarded = cell.startswith("\t") or (cell.startswith("'") and _FORMULA.match(cell, 1))
    return cell[1:] if guarded else cell


def _cell(value: object, decimal_comma: bool) -> object:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | Decimal) and decimal_comma:
        return str(value).replace(".", ",")
    return value
