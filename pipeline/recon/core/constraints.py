"""The expert's decisions in force, in the form that the solver takes."""

from dataclasses import dataclass

from recon.arrays import Matrix, Points


@dataclass(frozen=True, eq=False)
class PosedPair:
    decision: int  # its number in `recon decide list`; a locked group gives several pairs with one number
    a: str
    b: str
    transform: Matrix  # b's source pixels to a's


@dataclass(frozen=True)
class Exclusion:
    decision: int
    fragment: str


@dataclass(frozen=True, eq=False)
class WallEdge:
    decision: int
    fragment: str
    stretch: Points  # a polyline along the rim, in source pixels, so that it outlives the numbering of sides


@dataclass(frozen=True)
class Company:
    decision: int
    fragments: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WayUp:
    decision: int
    fragment: str
    arrow: Points  # two points in source pixels; the second was the higher on the wall


@dataclass(frozen=True, eq=False)
class PlaceAnswer:
    decision: int
    fragment: str
    picture: str  # the name of the project's copy
    transform: Matrix  # source pixels to the picture's
    accepted: bool


@dataclass(frozen=True)
class Constraints:
    """Decisions that name a fragment which the project no longer has are passed over."""

    accepted: tuple[PosedPair, ...] = ()  # these poses always hold, whether or not the two fragments touch
    rejected: tuple[PosedPair, ...] = ()  # these poses never occur
    excluded: tuple[Exclusion, ...] = ()
    edges: tuple[WallEdge, ...] = ()
    never: tuple[Company, ...] = ()  # these two share no seam, in any position
    together: tuple[Company, ...] = ()  # these come from one stretch of wall
    ups: tuple[WayUp, ...] = ()
    places: tuple[PlaceAnswer, ...] = ()
    joined: tuple[Company, ...] = ()  # these two share a seam, in a position that is not known

    @property
    def decisions(self) -> list[int]:
        return sorted({one.decision for kind in vars(self).values() for one in kind})
