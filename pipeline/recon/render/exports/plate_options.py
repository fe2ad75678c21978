"""What the user says of a plate. The command line imports this at start-up, so it stays light."""

import re
from dataclasses import dataclass

from recon.errors import ReconError

_NUMBER = r"\s*(\d{1,6}(?:[.,]\d{1,4})?)\s*"
_PAGE_SIDES_MM = (80, 1200)
_RESOLUTIONS_DPI = (300, 600)
_REDUCTIONS = (0.1, 10_000)


@dataclass(frozen=True)
class PlateOptions:
    scale: str = ""  # such as "1:5"; by default the largest usual one at which everything fits
    page: str = ""  # such as "170x240", in millimetres, in place of a paper size
    dpi: int | None = None
    caption: str = ""
    loose: bool = False  # with every piece that joins nothing

    @property
    def reduction(self) -> float | None:
        """The 5 of 1:5."""
        if not self.scale:
            return None
        drawn, true = _two_numbers(self.scale, ":/")
        if not (drawn and _REDUCTIONS[0] <= true / drawn <= _REDUCTIONS[1]):
            raise ReconError(f'"{self.scale[:40]}" is not a scale for a plate.', "Give it like 1:2 or 1:5.")
        return true / drawn

    @property
    def page_mm(self) -> tuple[float, float] | None:
        if not self.page:
            return None
        size, (least, most) = _two_numbers(self.page.lower().removesuffix("mm"), "x\u00d7"), _PAGE_SIDES_MM
        if not all(least <= side <= most for side in size):
            raise ReconError(
                f'"{self.page[:40]}" is not the size of a page.',
                f"Give its width and height like 170x240, each from {least} to {most} mm.",
            )
        return size

    @property
    def resolution(self) -> int:
        if self.dpi not in (None, *_RESOLUTIONS_DPI):
            raise ReconError(f"Plates are not made at {self.dpi} dpi.", "Choose 300 or 600.")
        return self.dpi or _RESOLUTIONS_DPI[0]

    def check(self) -> None:
        _ = self.reduction, self.page_mm, self.resolution


def _two_numbers(text: str, separators: str) -> tuple[float, float]:
    """Zeros, where the text is anything else."""
    found = re.fullmatch(f"{_NUMBER}[{separators}]{_NUMBER}", text)
    return (float(found[1].replace(",", ".")), float(found[2].replace(",", "."))) if found else (0, 0)
