"""How a fragment lies on the light table."""

from typing import Literal, NamedTuple, TypeAlias

from recon.geometry.poses import Pose

Handling: TypeAlias = Literal[
    "resting",  # where recon laid it
    "carried",  # moved by hand with its whole group, which it leads from then on
    "apart",  # taken out of its group by hand
]


class Lying(NamedTuple):
    pose: Pose  # its own frame to the table
    cluster: int  # shared by the fragments that lie together
    handling: Handling = "resting"
    move: int = 0  # the number of the move that put it there; the later lies on top
