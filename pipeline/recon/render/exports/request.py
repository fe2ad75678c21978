"""What to export and where. The command line imports this at start-up, so it stays light."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from recon.errors import ReconError
from recon.render.exports.plate_options import PlateOptions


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
    catalogue = "catalogue"
    plates = "plates"
    restitution = "restitution"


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
_TO_SCALE: list[Format] = [Format.plates, Format.restitution]
FOR_PUBLICATION: list[Format] = [Format.catalogue, *_TO_SCALE]
_DRAWN: list[Format] = [
    kind for kind in Format if kind not in (Format.csv, Format.xlsx, Format.facts, *OF_THE_REGISTER, *FOR_PUBLICATION)
]
_SUFFIXES = {kind: (f".{kind}",) for kind in Format} | {Format.tiff: (".tif", ".tiff"), Format.facts: (".lp",)}
_SUFFIXES |= {Format.register: (".xlsx", ".csv"), Format.quantities: (".xlsx", ".csv"), Format.archive: ()}
_SUFFIXES |= {Format.catalogue: (".pdf", ".xlsx"), **dict.fromkeys(_TO_SCALE, (".pdf", ".tif", ".tiff", ".svg"))}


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
    walls: tuple[str, ...] = ()  # to restore; none: all
    plate: PlateOptions = field(default_factory=PlateOptions)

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
            "--group": (self.groups, [*_DRAWN, Format.catalogue, Format.plates]),
            "--plaque": (self.plaques, [*_DRAWN, Format.catalogue, Format.plates]),
            "--loose": (self.plate.loose, [Format.catalogue, Format.plates]),
            "--wall": (self.walls, [Format.restitution]),
            "--scale": (self.plate.scale, _TO_SCALE),
            "--caption": (self.plate.caption, _TO_SCALE),
            "--page": (self.plate.page, FOR_PUBLICATION),
            "--dpi": (self.plate.dpi, FOR_PUBLICATION),
            "--labels": (self.labels, _DRAWN),
            "--mirror": (self.mirror, [Format.pdf, Format.svg, Format.dxf]),
            "--paper": (self.paper, [Format.pdf, *FOR_PUBLICATION]),
            "--semicolons": (self.semicolons, [Format.csv, Format.register, Format.quantities]),
            "--by": (self.by, [Format.quantities]),
        }
        for option, (given, kinds) in options.items():
            if given and self.format not in kinds:
                raise ReconError(
                    f"{option} does not apply to {self.format}, only to {', '.join(kinds)}.", "Leave it out."
                )
        self.plate.check()
        if self.paper and self.plate.page:
            raise ReconError("--paper and --page both give the size of the page.", "Leave one of them out.")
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
