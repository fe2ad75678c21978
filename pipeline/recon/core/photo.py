"""What ingest learns of a photo. Coordinates are source pixels."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from recon.arrays import Array, Matrix, Points
from recon.core.fragment import Side
from recon.core.ornament import Ornament

CUT_BY_FRAME = "cut by the frame"  # one of an object's flags
DROPPED = "dropped by the user"  # one reason why it is set aside


@dataclass(frozen=True, eq=False)
class PhotoObject:
    """Something that lies on the backdrop: a fragment, unless `set_aside` says why not."""

    outline: Points
    set_aside: str | None = None
    flags: tuple[str, ...] = ()
    id: str = ""
    body: Points | None = None  # a fragment's rough outline with its broken side, where that was seen
    doubts: tuple[Points, ...] = ()  # stretches of the outline that might as well lie elsewhere


@dataclass(frozen=True)
class Settings:
    """What the user has said about a photo."""

    px_per_mm: float | None = None
    scale_bar: float | None = None  # the length of one block, in mm
    backdrop: tuple[int, int, int] | None = None  # sRGB
    backs: bool = field(default=False, repr=False)  # it shows fragments face down; that changes nothing in tracing
    inherited: bool = field(default=False, repr=False)  # the scale options were given for an earlier photo


@dataclass(frozen=True, eq=False)
class Scale:
    px_per_mm: float | None = None  # after `rectify`
    source: str = "unknown"
    rectify: Matrix = field(default_factory=lambda: np.eye(3))  # source pixels to square ones free of perspective


@dataclass(frozen=True)
class Lighting:
    """What a photo shows of its own exposure, in sRGB values from 0 to 255."""

    backdrop: tuple[float, ...] | None = None  # None where it says nothing of exposure
    card_gains: tuple[float, ...] | None = None  # the factors that make a colour card's greys right
    shading: tuple[float, ...] | None = None  # the backdrop's relative brightness, as a quadratic across the photo


@dataclass(frozen=True, eq=False)
class Survey:
    size: tuple[int, int]  # width, height
    objects: tuple[PhotoObject, ...]
    scale: Scale
    lighting: Lighting
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Correction:
    kind: Literal["add", "drop", "restore", "split", "redraw"]
    object_id: str
    points: Points | None = None  # the line of a split, or the new outline
    letter: str = "a"  # of a split's first part
    act: int = 0  # shared by all that came of one thing that the user did, in every photo
    number: int = 0  # given when it is stored


@dataclass(frozen=True, eq=False)
class Cutout:
    png: bytes
    to_cutout: Matrix
    sides: tuple[Side, ...]
    ornament: Ornament


@dataclass(frozen=True, eq=False)
class Photo:
    """A decoded photo, upright and in sRGB."""

    rgb: Array
    alpha: Array | None = None
    dpi: tuple[float, float] | None = None  # only a scanner's
    doubtful_dpi: float | None = None  # stated, with no sign that it was measured
    warnings: tuple[str, ...] = ()
