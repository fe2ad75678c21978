"""Writing Excel workbooks in which text stays text."""

import io
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from recon.files.output import output_file

_LONGEST_TEXT = 32_767
_POINTS_PER_PIXEL = 0.75


def write_workbook(
    path: Path, sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]], pictures: Sequence[bytes] = ()
) -> None:
    """Each sheet is its headings and its rows. `pictures` go into the first sheet's last column, one in each row."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    def cell(sheet: Any, value: object) -> object:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Decimal | int):  # a workbook is read as it looks, so all its digits must show
            number, decimals = WriteOnlyCell(sheet, value), len(str(value).partition(".")[2])
            number.number_format = f"0.{'0' * decimals}".rstrip(".")
            return number
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = WriteOnlyCell(
            sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value.encode(errors="replace").decode())[:_LONGEST_TEXT]
        )
        text.data_type, text.number_format = "s", "@"  # or a leading = would make a formula
        return text

    with output_file(path) as scratch:  # the rows too, which go through temporary files on a disk that may be full
        workbook = openpyxl.Workbook(write_only=True)
        for name, (header, rows) in sheets.items():
            sheet = workbook.create_sheet(name)
            sheet.freeze_panes = "A2"
            if pictures and len(workbook.worksheets) == 1:
                _add_pictures(sheet, len(header), pictures)
            for row in (header, *rows):
                sheet.append([cell(sheet, value) for value in row])
        workbook.save(scratch)


def _add_pictures(sheet: Any, column: int, pictures: Sequence[bytes]) -> None:
    from openpyxl.drawing.image import Image
    from openpyxl.utils import get_column_letter

    for row, content in enumerate(pictures, 2):
        picture = Image(io.BytesIO(content))
        sheet.row_dimensions[row].height = _POINTS_PER_PIXEL * picture.height + 4
        sheet.add_image(picture, f"{get_column_letter(column)}{row}")
