"""Users' tables, as a workbook or as CSV, however Excel saved them."""

import csv
import io
import locale
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from recon.errors import ReconError, some
from recon.files import limits
from recon.files.cell_types import DecimalMark
from recon.files.csv_tables import original_text
from recon.files.table_lines import Line, Remarks, quote
from recon.files.table_words import BESIDE_OWN, ERROR_VALUES, OWN_COLUMNS, OWN_TABLE_MARKS, plain
from recon.files.text import decode_text

_DELIMITERS = ",;\t|"
_SPACES = str.maketrans("\xa0\u202f", "  ")  # pasted text has unbreakable ones, which would make two contexts of one
_HEADER_WITHIN = 30  # rows; titles and remarks may come first
_JOINED = "note"  # several columns of this kind are all read
_OF_EITHER_FRAGMENT = ("_a", "_b")  # how the register's columns end in joins.csv

_Where = TypeVar("_Where")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[str, str]  # trimmed, for each of the table's `columns`, less the unreadable ones
    unreadable: dict[str, str]  # what such a cell holds, such as "the error #N/A"


@dataclass(frozen=True)
class Table:
    columns: list[str]  # the known ones that it has, and then any others that were asked for
    rows: list[Row]  # without the empty ones
    warnings: list[str]
    decimal_mark: DecimalMark = "."  # the likelier one in a file of this kind


@dataclass(frozen=True)
class _Body:
    header: list[str]
    lines: Iterable[Line]
    warnings: list[str] = field(default_factory=list)
    hidden_columns: Collection[int] = ()
    decimal_mark: DecimalMark = "."


class _Headings:
    def __init__(self, path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> None:
        self.path, self.columns, self.required = path, columns, required
        self.names = {plain(heading): name for name, others in columns.items() for heading in (name, *others)}

    def best(self, candidates: Iterable[tuple[_Where, Line]], remark: str = "") -> tuple[_Where, Line]:
        """Of lines, each with its sheet or delimiter, the first with the most known headings."""
        found = [(self.known(each[1].cells), each) for each in candidates]
        if not (found := [(known, each) for known, each in found if known.issuperset(self.required)]):
            raise ReconError(
                f"{self.path} has no row of headings with {' and '.join(self.required)}.{remark}",
                f"Head the columns {', '.join(list(self.columns)[:5])}, and save the sheet as .xlsx or CSV.",
            )
        return max(found, key=lambda entry: len(entry[0]))[1]

    def known(self, cells: list[str]) -> set[str]:
        return {self.names[word] for word in map(plain, cells[: limits.TABLE_COLUMNS]) if word in self.names}

    def places(self, header: list[str], hidden: Collection[int]) -> dict[str, list[int]]:
        """A hidden column counts only where no visible one has its meaning."""
        ranks, places = list(self.names), dict[str, list[int]]()
        for index, word in enumerate(map(plain, header)):
            if word in self.names:
                places.setdefault(self.names[word], []).append(index)
        places = {name: [index for index in found if index not in hidden] or found for name, found in places.items()}
        return {
            name: found if name == _JOINED else [min(found, key=lambda index: ranks.index(plain(header[index])))]
            for name, found in places.items()
        }


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str], encoding: str | None = None,
    keep_others: bool = False,
) -> Table:  # fmt: skip
    """`columns` gives each column's other accepted headings. Case, accents and punctuation in them do not matter.

    With `keep_others`, every other column that has a heading is read too, under that heading.
    """
    content, headings = limits.read_at_most(path, limits.TABLE_BYTES, "a table"), _Headings(path, columns, required)
    if path.suffix.lower() in (".xls", ".ods", ".numbers") or content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReconError(
            f"{path} is a kind of workbook that recon cannot read, or has a password.",
            'Save the sheet as .xlsx or "CSV UTF-8", and give that file.',
        )
    is_workbook = content.startswith(b"PK\3\4")
    body = _from_workbook(path, content, headings) if is_workbook else _from_text(path, content, headings, encoding)
    places, header = headings.places(body.header, body.hidden_columns), [heading.strip() for heading in body.header]
    rows, filled, dates = [], set[int](), Remarks(path)
    undated = {name: at for name, at in places.items() if name != _JOINED}
    places |= _other_places(header, places) if keep_others else {}
    for line in body.lines:
        cells = [tidy(original_text(cell)) for cell in line.cells]
        if cells == header:
            continue
        filled.update(index for index, cell in enumerate(cells) if cell)
        row = _row(line.number, cells, line.unreadable, places)
        if row.unreadable or any(row.cells.values()):
            rows.append(row)
        for name in (name for index in line.dates for name, at in undated.items() if index in at):
            dates.add(line.number, f"{name} {quote(row.cells.get(name, ''))}")
    warnings = [
        *body.warnings,
        *dates.warnings("these cells are dates, which Excel may have made of what was typed. Check them"),
    ]
    if hidden := [quote(header[index]) for at in places.values() for index in at if index in body.hidden_columns]:
        warnings.append(f"{path}: these columns are hidden, and were read all the same: {some(hidden, 20)}.")
    if unread := _unread(header, filled.difference(*places.values())):
        remedy = "give it a heading" if keep_others else f"head it {', '.join(list(columns)[:5])}, each only once"
        warnings.append(f"{path}: these columns were not read: {some(unread, 20)}. To use one, {remedy}.")
    return Table(list(places), rows, warnings, body.decimal_mark)


def tidy(cell: str) -> str:
    return cell.translate(_SPACES).strip()


def _other_places(header: list[str], known: Mapping[str, list[int]]) -> dict[str, list[int]]:
    """Less what recon computed for a table of its own. A heading that comes again is numbered."""
    words = list(map(plain, header))
    own = set(map(plain, OWN_COLUMNS)) if set(words) & set(map(plain, OWN_TABLE_MARKS)) else set()
    read, taken, places = {index for at in known.values() for index in at}, set(map(str.casefold, known)), {}
    for index, written in enumerate(header[: limits.TABLE_COLUMNS]):
        first = " ".join(original_text(written).split()).removesuffix(BESIDE_OWN if own else "")
        if first and index not in read and words[index] not in own:
            heading = next(one for n in count(1) if (one := f"{first} {n}" if n > 1 else first).casefold() not in taken)
            places[heading] = [index]
            taken.add(heading.casefold())
    return places


def _row(line: int, cells: list[str], unreadable: Mapping[int, str], places: Mapping[str, list[int]]) -> Row:
    faults = {name: unreadable[index] for name, at in places.items() for index in at if index in unreadable}
    values = {
        name: "; ".join(cells[index] for index in at if index < len(cells) and cells[index])
        for name, at in places.items()
        if name not in faults
    }
    return Row(line, values, faults)


def _unread(header: list[str], indices: Iterable[int]) -> list[str]:
    own = set(map(plain, OWN_COLUMNS))
    headings = ("".join(header[index : index + 1]) or f"number {index + 1}" for index in sorted(indices))
    return [quote(one) for one in headings if plain(one) not in own and not one.endswith(_OF_EITHER_FRAGMENT)]


def _from_workbook(path: Path, content: bytes, headings: _Headings) -> _Body:
    from recon.files.excel.sheets import read_workbook  # openpyxl is slow to import

    book = read_workbook(path, content)
    hidden = [f"{quote(title)} (hidden)" for title in book.hidden_titles]
    sheet, header = headings.best(
        ((sheet, line) for sheet in book.sheets for line in sheet.lines[:_HEADER_WITHIN]),
        f" These sheets were not read: {some(hidden)}." if hidden else "",
    )
    warnings = []
    if others := [quote(other.title) for other in book.sheets if other.lines and other is not sheet] + hidden:
        warnings.append(f"{path}: only the sheet {quote(sheet.title)} was read, and not {some(others)}.")
    if left_out := [str(number) for number in sheet.hidden_rows if number > header.number]:
        warnings.append(f"{path}: these rows are hidden, and were not read: {some(left_out, 10)}.")
    if filtered := [str(number) for number in sheet.filtered_rows if number > header.number]:
        warnings.append(f"{path}: a filter hides these rows, which were read all the same: {some(filtered, 10)}.")
    lines = (line for line in sheet.lines if line.number > header.number)
    return _Body(header.cells, lines, warnings, sheet.hidden_columns)


def _from_text(path: Path, content: bytes, headings: _Headings, encoding: str | None) -> _Body:
    text, warnings = _decode(path, content, encoding)
    if text.rstrip("\n,;\t| ").count("\n") > limits.TABLE_ROWS:
        raise limits.table_too_large(path)
    delimiter, header = headings.best(
        (delimiter, Line(number, next(_reader(line[:50_000], delimiter), [])))
        for number, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN], 1)
        for delimiter in _DELIMITERS
    )
    lines = _lines(path, text, delimiter, header.number, len(header.cells))
    return _Body(header.cells, lines, warnings, decimal_mark="," if delimiter == ";" else ".")


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _lines(path: Path, text: str, delimiter: str, after: int, width: int) -> Iterator[Line]:
    body = "".join(text.split("\n", after)[after:]).rstrip("\n" + delimiter)
    reader, line = _reader(body + "\n\0", delimiter), after + 1
    wrong = Remarks(path)
    try:
        for cells in reader:
            if cells == ["\0"]:  # never reached by a row of its own if a quote is left open
                return wrong.refuse()
            if "\0" in "".join(cells):
                break
            if "".join(cells[width:]).strip():
                wrong.add(line, f'there are more cells than headings. Put text that holds "{delimiter}" in quotes.')
            else:
                errors = {index: f"the error {cell}" for index, cell in enumerate(cells) if cell in ERROR_VALUES}
                yield Line(line, cells[:width], errors)
            line = after + reader.line_num + 1
    except csv.Error:
        pass
    wrong.add(line, f"a double quote is never closed, or a cell has over {csv.field_size_limit():,} letters.")
    wrong.refuse()


def _decode(path: Path, content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    warnings = []
    if encoding is None:
        if b"\0" in content or content.decode("utf-8", "ignore").encode() == content:
            return decode_text(path, content), []
        # Excel's plain CSV is in the code page of the computer that saved it, and does not say which.
        encoding = local if (local := locale.getencoding()).startswith(("cp9", "cp12", "cp8")) else "cp1252"
        warnings.append(
            f"{path} is not UTF-8, and was read as {encoding}. If letters look wrong, read it again with --encoding, "
            'such as cp1253 for Greek, or save it as "CSV UTF-8".'
        )
    try:
        text = content.decode(encoding)
        text.encode()  # some codecs let half a character through
    except (LookupError, ValueError):
        raise ReconError(
            f"{path} cannot be read as {encoding}.", 'Name its code page with --encoding, or save it as "CSV UTF-8".'
        ) from None
    return re.sub(r"\r\n?", "\n", text).removeprefix("\ufeff").removesuffix("\x1a"), warnings
