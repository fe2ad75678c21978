"""What ingest knows of a fragment, and hands to every later stage."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from recon.arrays import Array, Image, Matrix, Points
from recon.core.ornament import Ornament
from recon.core.register import FIELDS, Cell, Measures
from recon.geometry.polylines import centroid, signed_area
from recon.geometry.transforms import apply


def label(name: str, number: str) -> str:
    """How a message names a fragment: by its inventory number, then by the id that its photo's overlay shows."""
    return f"{' '.join(number.split())} ({name})" if number and number != name else name


@dataclass(frozen=True, eq=False)
class Side:
    """The rim from outline vertex `start` to vertex `end`, wrapping past the last one."""

    start: int
    end: int
    colour: Array  # (k, 3) CIE Lab of the paint a little inside the rim, evenly spaced from start to end
    texture: Array  # histogram of local binary patterns along the side; sums to 1


@dataclass(frozen=True, eq=False)
class Sighting:
    """One appearance of a fragment in a photo."""

    id: str  # the photo's key, a hyphen, and the number on its overlay
    photo: str
    to_source: Matrix | None  # its pixels to those of the sighting in use; None where the two could not be aligned
    back: bool = False
    picture: str = ""  # a short digest of its photo, which is the same in every project


@dataclass(frozen=True, eq=False)
class Fragment:
    """One physical fragment, as its sighting in use shows it.

    Source pixels are those of that upright photo, with (0, 0) at the top-left pixel's centre.
    """

    id: str
    source: str  # the photo, relative to the ingested folder, with "/"
    outline: Points  # source pixels; not closed; positive shoelace area, so clockwise on screen
    sides: tuple[Side, ...]
    to_cutout: Matrix  # source pixels to the cut-out's, which are free of perspective
    px_per_mm: float | None  # of the cut-out
    digest: str  # changes whenever the outline, the pixels or the scale do
    inventory: str = ""
    context: str = ""
    note: str = ""
    flags: tuple[str, ...] = ()  # doubts in plain words, such as "cut by the frame"
    ornament: Ornament | None = None  # None in a project of format 1, until it is first assembled
    lot: str = ""  # the heap that the user has sorted it into
    folder: str = ""  # of its photo
    sightings: tuple[Sighting, ...] = ()  # the one in use first
    magnified: float = 1.0  # where no scale is known: its pixels for each of the photos in which it was seen before
    broken_from: tuple[Sighting, ...] = ()  # those of the larger piece that it was a part of, until that broke
    columns: Mapping[str, Cell | None] = field(default_factory=dict)  # all the register's other columns, in order
    measures: Measures = field(default_factory=Measures)

    @property
    def register(self) -> dict[str, Cell]:
        """Its row of the register, by heading, without the empty cells."""
        row = {**{name: getattr(self, name) for name in FIELDS}, **self.columns}
        return {heading: cell for heading, cell in row.items() if cell not in (None, "")}

    @property
    def name(self) -> str:
        """Where there is room for one name only."""
        return self.inventory or self.id

    @property
    def label(self) -> str:
        return label(self.id, self.inventory)

    @property
    def in_use(self) -> Sighting:
        return self.sightings[0] if self.sightings else Sighting(self.id, self.id.rpartition("-")[0], np.eye(3))

    @property
    def cutout_outline(self) -> Points:
        return apply(self.to_cutout, self.outline)

    @cached_property
    def area_mm2(self) -> float | None:
        return None if self.px_per_mm is None else signed_area(self.cutout_outline) / self.px_per_mm**2


CutoutLoader: TypeAlias = Callable[[Fragment], Image]  # RGBA, read on demand so that pixels stay out of memory


def headings_of(fragments: Sequence[Fragment]) -> list[str]:
    """Of the register: the `FIELDS`, and then the user's own."""
    return [*FIELDS, *(fragments[0].columns if fragments else ())]


def by_sighting(fragments: Iterable[Fragment]) -> dict[str, tuple[Fragment, Sighting]]:
    return {seen.id: (one, seen) for one in fragments for seen in one.sightings or [one.in_use]}


@dataclass(frozen=True)
class Plane:
    """The one measure in which fragments of different photos are compared and laid out."""

    unit: str  # "mm", or "px" where no photo has a scale
    assumed_px_per_unit: float  # for cut-outs of unknown scale

    @classmethod
    def of(cls, fragments: Sequence[Fragment]) -> "Plane":
        known = [fragment.px_per_mm for fragment in fragments if fragment.px_per_mm is not None]
        return cls("mm", float(np.median(known))) if known else cls("px", 1.0)

    def px_per_unit(self, fragment: Fragment) -> float:
        return fragment.px_per_mm or self.assumed_px_per_unit * fragment.magnified

    def to_local(self, fragment: Fragment) -> Matrix:
        """Source pixels to plane units, with the fragment's centroid at the origin."""
        x, y = centroid(fragment.cutout_outline)
        scale = 1 / self.px_per_unit(fragment)
        return np.array([[scale, 0, -x * scale], [0, scale, -y * scale], [0, 0, 1]]) @ fragment.to_cutout
