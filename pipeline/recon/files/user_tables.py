"""Users' tables, as a workbook or as CSV, however Excel saved them."""

import csv
import io
import locale
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from recon.errors import ReconError, some
from recon.files import limits, workbooks
from recon.files.csv_tables import original_text
from recon.files.table_words import OWN_COLUMNS, plain
from recon.files.text import decode_text

_DELIMITERS = ",;\t|"
_SPACES = str.maketrans("\xa0\u202f", "  ")  # pasted text has unbreakable ones, which would make two contexts of one
_HEADER_WITHIN = 30  # rows; titles and remarks may come first
_JOINED = "note"  # several columns of this kind are all read

_Lines = Iterable[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # trimmed, for each known column that the table has


@dataclass(frozen=True)
class Table:
    rows: list[Row]  # without the empty ones
    warnings: list[str]


class _Headings:
    def __init__(self, path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str]) -> None:
        self.path, self.columns, self.required = path, columns, required
        self.names = {plain(heading): name for name, others in columns.items() for heading in (name, *others)}

    def best(self, candidates: Iterable[tuple[str, int, list[str]]]) -> tuple[str, int, list[str]]:
        """Of rows, each with its sheet or delimiter and its line, the first with the most known headings."""
        found = [(self.known(each[2]), each) for each in candidates]
        if not (found := [(known, each) for known, each in found if known.issuperset(self.required)]):
            raise ReconError(
                f"{self.path} has no row of headings with {' and '.join(self.required)}.",
                f"Head the columns {', '.join(list(self.columns)[:5])}, and save the sheet as .xlsx or CSV.",
            )
        return max(found, key=lambda entry: (len(entry[0]), -entry[1][1]))[1]

    def known(self, cells: list[str]) -> set[str]:
        return {self.names[word] for word in map(plain, cells[: limits.TABLE_COLUMNS]) if word in self.names}

    def places(self, header: list[str]) -> dict[str, list[int]]:
        ranks, places = list(self.names), dict[str, list[int]]()
        for index, word in enumerate(map(plain, header)):
            if word in self.names:
                places.setdefault(self.names[word], []).append(index)
        return {
            name: found if name == _JOINED else [min(found, key=lambda index: ranks.index(plain(header[index])))]
            for name, found in places.items()
        }


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str], encoding: str | None = None
) -> Table:
    """`columns` gives each column's other accepted headings. Case, accents and punctuation in them do not matter."""
    content, headings = limits.read_at_most(path, limits.TABLE_BYTES, "a table"), _Headings(path, columns, required)
    if path.suffix.lower() in (".xls", ".ods", ".numbers") or content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReconError(
            f"{path} is a kind of workbook that recon cannot read, or has a password.",
            'Save the sheet as .xlsx or "CSV UTF-8", and give that file.',
        )
    if workbooks.is_workbook(content):
        header, lines, warnings = _from_workbook(path, content, headings)
    else:
        header, lines, warnings = _from_text(path, content, headings, encoding)
    places, filled, rows = headings.places(header), set[int](), []
    for line, cells in lines:
        cells = [original_text(cell).translate(_SPACES).strip() for cell in cells]
        if cells != [heading.strip() for heading in header]:
            filled.update(index for index, cell in enumerate(cells) if cell)
            values = {
                name: "; ".join(filter(None, (cells[i] for i in at if i < len(cells)))) for name, at in places.items()
            }
            rows += [Row(line, values)] if any(values.values()) else []
    own = set(map(plain, OWN_COLUMNS))
    unread = [
        header[index].strip()[:40] if index < len(header) and header[index].strip() else f"number {index + 1}"
        for index in sorted(filled.difference(*places.values()))
    ]
    if unread := [f'"{heading}"' for heading in unread if plain(heading) not in own]:
        warnings.append(
            f"{path}: these columns were not read: {some(unread, 20)}. "
            f"To use one, head it {', '.join(list(columns)[:5])}, each only once."
        )
    return Table(rows, warnings)


def _from_workbook(path: Path, content: bytes, headings: _Headings) -> tuple[list[str], _Lines, list[str]]:
    sheets = workbooks.read_sheets(path, content)
    title, start, header = headings.best((t, *line) for t, lines in sheets.items() for line in lines[:_HEADER_WITHIN])
    others = [f'"{other}"' for other, lines in sheets.items() if lines and other != title]
    warnings = [f'{path}: only the sheet "{title}" was read, and not {some(others)}.'] if others else []
    return header, (line for line in sheets[title] if line[0] > start), warnings


def _from_text(
    path: Path, content: bytes, headings: _Headings, encoding: str | None
) -> tuple[list[str], _Lines, list[str]]:
    text, warnings = _decode(path, content, encoding)
    if text.rstrip("\n,;\t| ").count("\n") > limits.TABLE_ROWS:
        raise workbooks.too_large(path)
    delimiter, start, header = headings.best(
        (delimiter, number, next(_reader(line[:50_000], delimiter), []))
        for delimiter in _DELIMITERS
        for number, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN], 1)
    )
    return header, _rows(path, text, delimiter, start, len(header)), warnings


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _rows(path: Path, text: str, delimiter: str, after: int, width: int) -> Iterator[tuple[int, list[str]]]:
    body = "".join(text.split("\n", after)[after:]).rstrip("\n" + delimiter)
    reader, line = _reader(body + "\n\0", delimiter), after + 1
    try:
        for cells in reader:
            if cells == ["\0"]:  # never reached by a row of its own if a quote is left open
                return
            if "\0" in "".join(cells):
                break
            if "".join(cells[width:]).strip():
                raise ReconError(
                    f"{path}, line {line}: there are more cells than headings.",
                    f'Put text that holds "{delimiter}" in double quotes.',
                )
            yield line, cells[:width]
            line = after + reader.line_num + 1
    except csv.Error:
        pass
    raise ReconError(
        f"{path}, line {line}: a double quote is never closed, or a cell has over {csv.field_size_limit():,} letters.",
        "Close it, or save again from Excel.",
    )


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
