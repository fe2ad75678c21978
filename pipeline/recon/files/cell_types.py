"""Numbers and dates in users' tables, and the type that a column has by its cells."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, TypeAlias

DecimalMark: TypeAlias = Literal[".", ","]
_Type: TypeAlias = Literal["text", "integer", "number", "date"]

_PLAIN_NUMBER = re.compile(r"(?!-0$|-?0\.0{6})-?(0|[1-9][0-9]*)(\.[0-9]+)?")  # 007 is a name, and keeps its zeros
_MOST_DIGITS = 15  # that Excel keeps
_DATE = re.compile(r"(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}")  # Excel has no earlier dates
_WRITTEN = {
    mark: re.compile(rf"-?(0|[1-9][0-9]*|[1-9][0-9]{{0,2}}([{grouping} '\u2019][0-9]{{3}})+)([{mark}][0-9]+)?")
    for mark, grouping in (".,", ",.")
}
_EXPONENT = {mark: re.compile(rf"-?[0-9]([{mark}][0-9]+)?E[+-][01]?[0-9]", re.IGNORECASE) for mark in ".,"}
_DATE_SPELLINGS = (
    *("%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d.%m.%Y", "%Y/%m/%d"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"),
)
READERS: dict[_Type, Callable[[str], str | int | Decimal | date]] = {
    "text": str,
    "integer": int,
    "number": Decimal,
    "date": date.fromisoformat,
}


def type_of(cells: Collection[str]) -> _Type:
    """Of cells that are not empty. Where 12.1 and 12.10 both occur, they are names."""
    distinct = set(cells)
    if distinct and all(map(_is_plain_number, distinct)):
        fractions = {cell for cell in distinct if not re.fullmatch(r"[^.]*(\.0+)?", cell)}
        if len(set(map(Decimal, fractions))) == len(fractions):
            return "number" if any("." in cell for cell in distinct) else "integer"
    return "date" if distinct and all(map(_is_date, distinct)) else "text"


def plain_number(cell: str, mark: DecimalMark) -> str | None:
    """With a decimal point and no grouping of thousands; None where it is no number with that decimal mark."""
    if _EXPONENT[mark].fullmatch(cell):
        return f"{Decimal(cell.replace(mark, '.')).normalize():f}"
    if not _WRITTEN[mark].fullmatch(cell := cell.replace("\u2212", "-")):
        return None
    return re.sub(rf"[^0-9{mark}-]", "", cell).replace(mark, ".")


def possible_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks with which all these cells are numbers."""
    distinct, marks = set(cells), set[DecimalMark]((".", ","))
    return {mark for mark in marks if all(plain_number(cell, mark) for cell in distinct)}


def possible_dates(cells: Collection[str]) -> list[dict[str, str]]:
    """Each way in which all these cells are dates that are not yet written as 2026-12-03, and what they then are."""
    readings: list[dict[str, str]] = []
    for spelling in _DATE_SPELLINGS if cells else ():
        with suppress(ValueError):
            reading = {cell: datetime.strptime(cell, spelling).date().isoformat() for cell in cells}
            readings += [reading] * (reading not in readings and all(map(_is_date, reading.values())))
    return readings


def _is_plain_number(cell: str) -> bool:
    return len(cell) <= _MOST_DIGITS and bool(_PLAIN_NUMBER.fullmatch(cell))


def _is_date(cell: str) -> bool:
    try:
        return bool(_DATE.fullmatch(cell) and date.fromisoformat(cell))
    except ValueError:
        return False
