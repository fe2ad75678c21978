"""What to export and where. The command line imports this at start-up, so it stays light."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from recon.errors import ReconError


class Format(StrEnum):
    png = "png"
    tiff = "tiff"
    svg = "svg"
    dxf = "dxf"
    ora = "ora"
    pdf = "pdf"
    csv = "csv"
    xlsx = "xlsx"
    facts = "facts"
    register = "register"
    quantities = "quantities"
    archive = "archive"


class Labels(StrEnum):
    id = "id"
    inventory = "inventory"
    both = "both"
    none = "none"


class Paper(StrEnum):
    a4 = "a4"
    a3 = "a3"
    a0 = "a0"
    letter = "letter"


OF_THE_REGISTER = (Format.register, Format.quantities, Format.archive)  # these need no layout
_DRAWN: list[Format] = [
    kind for kind in Format if kind not in (Format.csv, Format.xlsx, Format.facts, *OF_THE_REGISTER)
]
_SUFFIXES = {kind: (f".{kind}",) for kind in Format} | {Format.tiff: (".tif", ".tiff"), Format.facts: (".lp",)}
_SUFFIXES |= {Format.register: (".xlsx", ".csv"), Format.quantities: (".xlsx", ".csv"), Format.archive: ()}


@dataclass(frozen=True)
class ExportRequest:
    format: Format
    out: Path | None = None  # a folder, or a file with the format's suffix
    groups: tuple[int, ...] = ()  # none: all of two or more fragments
    mirror: bool = False
    paper: Paper | None = None
    semicolons: bool = False
    labels: Labels | None = None  # by default, as each format has them
    by: tuple[str, ...] = ()  # the columns to count quantities by
    plaques: tuple[str, ...] = ()  # each by any name that it has had, or by one of its fragments

    @property
    def to_one_file(self) -> bool:
        return self.out is not None and bool(_formats_of(self.out))

    @property
    def ending(self) -> str:
        return ("-mirrored" if self.mirror else "") + _SUFFIXES[self.format][0]

    def path(self, default_folder: Path, name: str) -> Path:
        return self.out if self.out and self.to_one_file else (self.out or default_folder) / name

    def check(self) -> None:
        """An option that would be passed over in silence is refused."""
        options: dict[str, tuple[object, list[Format]]] = {
            "--group": (self.groups, _DRAWN),
            "--plaque": (self.plaques, _DRAWN),
            "--labels": (self.labels, _DRAWN),
            "--mirror": (self.mirror, [Format.pdf, Format.svg, Format.dxf]),
            "--paper": (self.paper, [Format.pdf]),
            "--semicolons": (self.semicolons, [Format.csv, Format.register, Format.quantities]),
            "--by": (self.by, [Format.quantities]),
        }
        for option, (given, kinds) in options.items():
            if given and self.format not in kinds:
                raise ReconError(
                    f"{option} does not apply to {self.format}, only to {', '.join(kinds)}.", "Leave it out."
                )
        if self.out is None:
            return
        if self.format is Format.archive and (self.to_one_file or self.out.is_file() or self.out.suffix == ".zip"):
            raise ReconError(f"{self.out} is one file, but an archive is a folder.", "Give --out a new folder.")
        if self.format is Format.csv and (self.to_one_file or self.out.is_file()):
            raise ReconError(f"{self.out} is one file, but there are three tables.", "Give --out a folder.")
        if self.format not in _formats_of(self.out) and (self.to_one_file or self.out.is_file()):
            raise ReconError(
                f"{self.out} is not a name for a file of format {self.format}.",
                f"Give --out a folder, or a name that ends in {_SUFFIXES[self.format][0]}.",
            )


def _formats_of(path: Path) -> list[Format]:
    return [kind for kind in Format if path.suffix.lower() in _SUFFIXES[kind] and not path.is_dir()]
