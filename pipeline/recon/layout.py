"""The result of assembling: where each fragment lies, the joins, and what else to try."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Matrix, Points
from recon.geometry.transforms import apply


@dataclass(frozen=True, eq=False)
class Placement:
    group: int  # from 1, largest group first; a fragment that joins nothing is alone in its group
    transform: Matrix  # source pixels to the group's plane, in the layout's unit
    on_reference: Matrix | None = None  # source pixels to those of an old picture, where it has a place on one
    reference: int | None = None  # that picture's index among those given


@dataclass(frozen=True, eq=False)
class Wall:
    """An old picture of a wall."""

    name: str
    file: str  # of the project's copy
    size: tuple[int, int]  # in pixels
    to_picture: Matrix | None  # from the wall, square on and in the layout's unit; None where it is not recognised

    @property
    def from_picture(self) -> Matrix:
        assert self.to_picture is not None
        return np.linalg.inv(self.to_picture)

    @property
    def frame(self) -> Points:
        """The picture's corners on the wall."""
        return apply(self.from_picture, np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.size - 0.5)


@dataclass(frozen=True, eq=False)
class Place:
    """Where a fragment may have been on a wall."""

    fragment: str
    wall: int
    probability: float
    transform: Matrix  # source pixels to the picture's
    chosen: bool = False
    accepted: bool = False


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A way in which two fragments may join."""

    a: str
    b: str
    probability: float
    transform: Matrix  # b's source pixels to a's
    seam_length: float  # in the layout's unit
    gap: float  # mean width, in the layout's unit
    evidence: tuple[str, ...] = ()  # short plain phrases, such as "2 painted lines run across"
    joined: bool = False  # the layout has this seam
    in_loop: bool = False  # other joins hold the two fragments in the same position
    accepted: bool = False  # the expert has confirmed it
    doubtful: bool = False  # joined in a draft, though less probable than a join must be
    share: float | None = None  # of the good drafts of its lot that have it

    @property
    def unsupported(self) -> bool:
        """A join that rests on its own seam alone, and so is the first to try with the real pieces."""
        return self.joined and not (self.in_loop or self.accepted or self.doubtful)


@dataclass(frozen=True)
class JoinCounts:
    """Every count of joins that a user is shown comes from here. The four kinds add up to the total."""

    total: int
    accepted: int  # by the expert, whether or not a loop supports them
    in_loop: int
    unsupported: int
    doubtful: int


def count_joins(suggestions: Iterable[Suggestion]) -> JoinCounts:
    joins = [one for one in suggestions if one.joined]
    doubtful, unsupported = sum(one.doubtful for one in joins), sum(one.unsupported for one in joins)
    accepted = sum(one.accepted and not one.doubtful for one in joins)
    return JoinCounts(len(joins), accepted, len(joins) - accepted - unsupported - doubtful, unsupported, doubtful)


@dataclass(frozen=True, eq=False)
class Draft:
    """One way in which a whole lot may go together."""

    lot: str
    placements: dict[str, Placement]  # its groups lie side by side in one plane
    joins: tuple[Suggestion, ...]


@dataclass(frozen=True)
class PlaqueName:
    name: str
    is_given: bool = False  # by the user
    former: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    unit: str  # "mm" or "px"
    placements: dict[str, Placement]  # every fragment, by id
    suggestions: tuple[Suggestion, ...]  # most probable first; includes the joins
    stopped_early: bool = False  # by the time limit or Ctrl-C, so this is the best layout so far
    drafts: tuple[Draft, ...] = ()  # lot by lot, the best first; only with --complete
    walls: tuple[Wall, ...] = ()  # only with --reference, as are:
    places: tuple[Place, ...] = ()  # most probable first; includes those chosen
    plaques: dict[str, PlaqueName] = field(default_factory=dict)  # by fragment id, for those that are in one

    def with_places(self, places: Iterable[Place]) -> "Layout":
        places = tuple(places)
        chosen = {
            one.fragment: replace(self.placements[one.fragment], on_reference=one.transform, reference=one.wall)
            for one in places
            if one.chosen
        }
        return replace(self, placements=self.placements | chosen, places=places)

    @property
    def joins(self) -> list[Suggestion]:
        return [suggestion for suggestion in self.suggestions if suggestion.joined]

    @property
    def groups(self) -> dict[int, list[str]]:
        """Fragment ids by group number, in order, single fragments included."""
        members = defaultdict(list)
        for name, placement in self.placements.items():
            members[placement.group].append(name)
        return dict(sorted(members.items()))


def sure_groups(layout: Layout) -> dict[str, int]:
    """For each fragment, a number shared by all that it is joined with beyond doubt."""
    if not any(join.doubtful for join in layout.joins):
        return {name: placement.group for name, placement in layout.placements.items()}
    from scipy.cluster.hierarchy import DisjointSet

    sets = DisjointSet(layout.placements)
    for join in layout.joins:
        if not join.doubtful:
            sets.merge(join.a, join.b)
    return {name: number for number, members in enumerate(sets.subsets()) for name in members}
