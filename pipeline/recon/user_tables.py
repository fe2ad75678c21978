"""Users' CSV tables, however Excel saved them."""

import csv
import io
import locale
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from recon.errors import ReconError
from recon.render.tables import original_text
from recon.text_files import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30  # rows; titles and remarks may come first


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # trimmed, for each known column that the table has


@dataclass(frozen=True)
class Table:
    rows: list[Row]  # without the empty ones
    warnings: list[str]


def read_table(
    path: Path, columns: Mapping[str, Sequence[str]], required: Sequence[str], encoding: str | None = None
) -> Table:
    """`columns` gives each column's other accepted headings. Case, spaces and punctuation in them do not matter."""
    text, warnings = _decode(path, encoding)
    names = {_plain(heading): name for name, others in columns.items() for heading in (name, *others)}
    headers = [
        (len(known), -line, delimiter, cells)
        for delimiter in _DELIMITERS
        for line, cells in _first_rows(text, delimiter)
        if (known := {names[_plain(cell)] for cell in cells if _plain(cell) in names}).issuperset(required)
    ]
    if not headers:
        raise ReconError(
            f"{path} has no row of headings with {' and '.join(required)}.",
            f"Head the columns {', '.join(columns)}, and save the sheet as CSV.",
        )
    _, start, delimiter, header = max(headers, key=lambda entry: entry[:2])
    places: dict[str, int] = {}
    for index, heading in enumerate(header):
        name = names.get(_plain(heading))
        if name and places.setdefault(name, index) != index:
            raise ReconError(f'{path}: "{header[places[name]]}" and "{heading}" both mean {name}.', "Rename one.")

    rows = []
    for line, cells in _rows(path, text, delimiter, after=-start):
        if any(cell.strip() for cell in cells[len(header) :]):
            raise ReconError(
                f"{path}, line {line}: there are more cells than headings.",
                f'Put text that holds "{delimiter}" in double quotes.',
            )
        padded = cells + [""] * len(header)
        row = Row(line, {name: original_text(padded[index]).strip() for name, index in places.items()})
        if any(row.cells.values()) and cells != header:
            rows.append(row)
    return Table(rows, warnings)


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).casefold()


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _first_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n")[:_HEADER_WITHIN], 1):
        yield number, next(_reader(line[:50_000], delimiter), [])


def _rows(path: Path, text: str, delimiter: str, after: int) -> Iterator[tuple[int, list[str]]]:
    body = "".join(text.split("\n", after)[after:])
    reader, line = _reader(body + "\n\0", delimiter), after + 1
    try:
        for cells in reader:
            if cells == ["\0"]:  # never reached by a row of its own if a quote is left open
                return
            if "\0" in "".join(cells):
                break
            yield line, cells
            line = after + reader.line_num + 1
    except csv.Error:
        pass
    raise ReconError(f"{path}, line {line}: a double quote is never closed.", "Close it, or save again from Excel.")


def _decode(path: Path, encoding: str | None) -> tuple[str, list[str]]:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise ReconError(f"{path} is a workbook.", 'Save the sheet as "CSV UTF-8", and give that file.')
    content = path.read_bytes() if path.is_file() else b""
    warnings = []
    if encoding is None:
        if b"\0" in content or content.decode("utf-8", "ignore").encode() == content:
            return read_text(path), []
        # Excel's plain CSV is in the code page of the computer that saved it, and does not say which.
        encoding = local if (local := locale.getencoding()).startswith(("cp9", "cp12", "cp8")) else "cp1252"
        warnings.append(
            f"{path} is not UTF-8, and was read as {encoding}. If letters look wrong, save it as "
            '"CSV UTF-8" and read it again.'
        )
    try:
        text = path.read_bytes().decode(encoding)
    except (LookupError, UnicodeError):
        raise ReconError(f"{path} cannot be read as {encoding}.", 'Save it as "CSV UTF-8".') from None
    return re.sub(r"\r\n?", "\n", text).removeprefix("\ufeff").removesuffix("\x1a"), warnings
