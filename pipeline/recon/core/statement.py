"""A statement about which sightings show one fragment."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from recon.arrays import Matrix

StatementKind: TypeAlias = Literal[
    "same",  # `one` and `other` show the same side of one fragment
    "back",  # `one` shows the back, and `other` the face
    "unsure",  # either of those may be so, and the user is asked
    "different",
    "use",  # `one` is the sighting to assemble
    "within",  # `one` shows several fragments glued together, `other` among them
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

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.one, self.other))

    @property
    def is_mirrored(self) -> bool:
        return self.transform is not None and bool(np.linalg.det(self.transform) < 0)
