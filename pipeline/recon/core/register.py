"""What the finds register says of one fragment."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, TypeAlias

FIELDS = ("inventory", "context", "lot", "note")  # the columns that every project has, all of them text

Cell: TypeAlias = str | int | Decimal | date  # `str` gives each back as it was written, so 12.50 keeps its zero
ColumnType: TypeAlias = Literal["text", "integer", "number", "date"]


@dataclass(frozen=True)
class Measures:
    """The cells that recon understands, whatever their heading and unit."""

    mortar: str = ""  # folded, so that "A" and "a " are one
    thickness_mm: float | None = None
    axis: float | None = None  # degrees clockwise from the x axis of the photo in use, from 0 to 180
    weight_g: float | None = None


def text_of(cell: Cell | None) -> str:
    return "" if cell is None else str(cell)


def as_json(cell: Cell) -> str | int | float:
    return float(cell) if isinstance(cell, Decimal) else cell if isinstance(cell, int) else str(cell)
