"""A statement about which sightings show one fragment."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from recon.arrays import Matrix

StatementKind: TypeAlias = Literal[
    "same",  # `one` and `other` show the same side of one fragment
    "back",  # `one` shows the back, and `other` the face
    "mirror",  # `one` shows the same side as `other`, in a picture that has been flipped
    "unsure",  # any of those may be so, and the user is asked
    "different",
    "use",  # `one` is the sighting to assemble
    "soiled",  # `one` shows less of its paint than another sighting
    "within",  # `one` shows several fragments glued together, `other` among them
    "broke",  # `one` has broken, and `other` is one of its parts
    "parted",  # likewise, but the parts only touched, and do not join
    "beside",  # the two lie fitted together in their photo
    "loose",  # `one` is not glued to anything
]


@dataclass(frozen=True, eq=False)
class Statement:
    kind: StatementKind
    one: str
    other: str = ""
    transform: Matrix | None = None  # from the source pixels of `one` to those of `other`
    by_user: bool = False
    number: int = 0  # given when it is stored
    act: int = 0  # shared by all that came of one thing that the user did

    @property
    def is_link(self) -> bool:
        """Whether it makes two sightings one fragment."""
        return self.kind in ("same", "back", "mirror")

    @property
    def is_break(self) -> bool:
        return self.kind in ("broke", "parted")

    @property
    def turns_over(self) -> bool:
        """A flipped picture is as useless for assembling as a back."""
        return self.kind in ("back", "mirror")

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.one, self.other))

    @property
    def is_mirrored(self) -> bool:
        return self.transform is not None and bool(np.linalg.det(self.transform) < 0)
