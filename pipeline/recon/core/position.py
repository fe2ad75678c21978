"""What the expert shows a search, and what it finds."""

from dataclasses import dataclass
from typing import TypeAlias

from recon.arrays import Matrix

Tap: TypeAlias = tuple[str, complex]  # a fragment, and a point in its own frame, in the layout's unit


@dataclass(frozen=True, eq=False)
class Position:
    """A way in which b's whole group may lie against a's."""

    a: str
    b: str
    probability: float
    transform: Matrix  # b's source pixels to a's
    position: str  # the same as text, for `recon decide`
    evidence: tuple[str, ...] = ()
    has_room: bool = True  # False where a join of the layout would have to give way
