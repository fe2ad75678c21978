"""What the user draws on a wall. Places are on the wall, square on, from its top left and in the layout's unit."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from recon.geometry.poses import Pose

MarkKind: TypeAlias = Literal["guide", "band", "field"]
Box: TypeAlias = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class Mark:
    """A guide is a box of no width. It and a band run right across the wall, level or upright."""

    key: str
    name: str
    kind: MarkKind
    box: Box
    is_level: bool
    colour: str = ""  # as #rrggbb; a guide has none

    @property
    def across(self) -> tuple[float, float]:
        """Where its two long sides lie: down the wall if it is level, and else along the wall."""
        return (self.box[1], self.box[3]) if self.is_level else (self.box[0], self.box[2])


@dataclass(frozen=True, eq=False)
class Placing:
    """A plaque or a loose piece on a wall, which joins it to nothing."""

    poses: dict[str, Pose]  # each fragment's frame to the wall
    is_certain: bool
    is_by_hand: bool = True  # or else recon has found its place on an old picture
