"""The candidate places: those that a picture suggests, and those that follow from them through seams."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.reference.wall import PicturedWall

SAME_PLACE = 0.16  # spans
_REFUSED = 0.45  # spans; wider, or a refused place would come back a little turned
_FAINTEST, _MOST_OWN = -4.5, 5  # log-odds of a searched place, and how many a fragment may have
_SEEDS_A_GROUP, _HOPELESS = 6, -15.0


@dataclass(eq=False)
class Spot:
    fragment: int
    wall: int
    fit: Array  # a FIT row
    support: float
    generation: int = 0  # how many doubtful seams lie between it and a searched place
    decision: int = 0  # that accepted it

    @property
    def pose(self) -> Pose:
        return Pose(complex(self.fit["turn"] / abs(self.fit["turn"])), complex(self.fit["shift"]))


@dataclass(frozen=True, eq=False)
class PlaceWord:
    """The expert's answer about one place."""

    decision: int
    fragment: int
    wall: int
    pose: Pose
    accepted: bool


class Spots:
    def __init__(self, walls: Sequence[PicturedWall], held: Array, usable: Array, words: Sequence[PlaceWord]) -> None:
        """`held` are the SEAM rows that hold groups together; `usable` masks the fragments that may be placed."""
        self.walls, self._usable = walls, usable
        self.all: list[Spot] = []
        self.of: dict[int, list[Spot]] = defaultdict(list)
        self._refused = [word for word in words if not word.accepted]
        self._spread: set[Spot] = set()
        self._around: dict[int, list[tuple[int, Pose]]] = defaultdict(list)
        for a, b, turn, shift in held[["a", "b", "turn", "shift"]].tolist():
            self._around[a].append((b, Pose(turn, shift)))
            self._around[b].append((a, Pose(turn, shift).inverse()))
        for word in (word for word in words if word.accepted):
            fit, support = walls[word.wall].near(word.fragment, word.pose, exactly=True)
            self._keep(Spot(word.fragment, word.wall, fit, support, decision=word.decision))

    def add_searched(self, group: Array) -> None:
        """Each of a group's best places is carried through all of it."""
        for number, wall in enumerate(self.walls):
            for fragment in np.flatnonzero(self._usable).tolist():
                fits, support = wall.searched(fragment)
                for rank in np.argsort(-support, kind="stable")[:_MOST_OWN]:
                    if support[rank] - wall.choice > _FAINTEST:
                        self._offer(Spot(fragment, number, fits[rank], float(support[rank])))
        seeds: dict[int, int] = defaultdict(int)
        for spot in sorted(self.all, key=lambda spot: (not spot.decision, -spot.support)):
            sure = spot.decision or spot.support > self.walls[spot.wall].choice + 3
            if spot not in self._spread and (sure or seeds[group[spot.fragment]] < _SEEDS_A_GROUP):
                seeds[group[spot.fragment]] += 1
                self._spread_from(spot)

    def add_beside(self, parent: Spot, fragment: int, relative: Pose) -> None:
        """Through a doubtful seam."""
        if spot := self._implied(parent, fragment, relative, parent.generation + 1):
            self._spread_from(spot)

    def _spread_from(self, first: Spot) -> None:
        waiting, reached, total = deque([first] * (first not in self._spread)), {first.fragment}, 0.0
        self._spread.add(first)
        while waiting and (first.decision or total > _HOPELESS):
            parent = waiting.popleft()
            for fragment, relative in self._around[parent.fragment]:
                if fragment not in reached and (spot := self._implied(parent, fragment, relative, first.generation)):
                    reached.add(fragment)
                    total += spot.support
                    waiting.extend([spot] * (spot not in self._spread))
                    self._spread.add(spot)

    def _implied(self, parent: Spot, fragment: int, relative: Pose, generation: int) -> Spot | None:
        pose = parent.pose @ relative
        if known := next(self._alike(fragment, parent.wall, pose), None):
            return known
        return self._offer(Spot(fragment, parent.wall, *self.walls[parent.wall].near(fragment, pose), generation))

    def _alike(self, fragment: int, wall: int, pose: Pose) -> Iterator[Spot]:
        return (one for one in self.of[fragment] if one.wall == wall and one.pose.distance(pose, 0.5) < SAME_PLACE)

    def _offer(self, spot: Spot) -> Spot | None:
        refused = any(
            (word.fragment, word.wall) == (spot.fragment, spot.wall) and word.pose.distance(spot.pose, 0.5) < _REFUSED
            for word in self._refused
        )
        if refused or not self._usable[spot.fragment]:
            return None
        return next(self._alike(spot.fragment, spot.wall, spot.pose), None) or self._keep(spot)

    def _keep(self, spot: Spot) -> Spot:
        self.all.append(spot)
        self.of[spot.fragment].append(spot)
        return spot
