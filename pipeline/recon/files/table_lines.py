"""The lines of a user's table, and remarks on them that stay short however many lines they concern."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from recon.errors import ReconError

_NAMED_LINES = 10


@dataclass(slots=True)
class Line:
    """A row that is not empty. Its cells are counted from 0."""

    number: int
    cells: list[str]  # as they look
    unreadable: dict[int, str] = field(default_factory=dict)  # what such a cell holds, such as "the error #N/A"
    dates: tuple[int, ...] = ()


class Remarks:
    """Counts remarks of one kind, and keeps the first few."""

    def __init__(self, path: Path) -> None:
        self.path, self.count = path, 0
        self._first: list[tuple[int, str]] = []

    def __bool__(self) -> bool:
        return self.count > 0

    def add(self, line: int, remark: str | Callable[[], str]) -> None:
        """A remark that is slow to word is given as a function, which is called only if it is kept."""
        self.count += 1
        if len(self._first) < _NAMED_LINES:
            self._first.append((line, remark if isinstance(remark, str) else remark()))

    def warnings(self, heading: str) -> list[str]:
        """One warning or none. `heading` is followed by the count."""
        return [f"{self.path}: {heading} ({self.count:,}):{self._listed()}"] if self else []

    def refuse(self) -> None:
        """Raises if there is any, for remarks that each say what is wrong and how to mend it."""
        if self:
            rows, them = ("1 row is", "it") if self.count == 1 else (f"{self.count:,} rows are", "them")
            raise ReconError(
                f"{self.path}: {rows} wrong:{self._listed()}", f"Correct {them} and try again. Nothing was imported."
            )

    def _listed(self) -> str:
        rest = self.count - len(self._first)
        lines = [f"line {line}: {remark}" for line, remark in sorted(self._first)] + [f"and {rest:,} more"] * (rest > 0)
        return "".join(f"\n  {line}" for line in lines)


def quote(cell: str) -> str:
    """A cell's text for a message: on one line, and cut short."""
    text = " ".join(cell.split())
    return f'"{text[:60]}..."' if len(text) > 63 else f'"{text}"'
