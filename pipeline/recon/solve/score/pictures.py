"""Old pictures as fixed bodies: the places that they suggest, and what a fragment's place on one is worth."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION, Pose
from recon.match.contact import SEAM
from recon.reference.wall import PicturedWall
from recon.solve.fit.arrangement import NO_RIM, Arrangement
from recon.solve.parameters import Parameters


class Spot(NamedTuple):
    fit: Array  # a FIT row
    support: float
    asked: Pose  # from which the picture led to it

    @property
    def pose(self) -> Pose:
        """From the fragment's frame to the wall."""
        return Pose(complex(self.fit["turn"] / abs(self.fit["turn"])), complex(self.fit["shift"]))


class Pictures:
    """Picture k is the node `first + k`. Remembers each place that it has judged."""

    def __init__(
        self, first: int, walls: Sequence[PicturedWall] = (), names: Sequence[str] = (), span: float = 1.0,
        parameters: Parameters = Parameters(),  # noqa: B008
    ) -> None:  # fmt: skip
        """`names` are quoted for ASP, and `span` is in the layout's unit."""
        self.first, self.walls, self.names, self.span = first, walls, names, span
        self.nodes, self.choices = first + np.arange(len(walls)), np.array([wall.choice for wall in walls])
        self._spots: dict[tuple[int, int], list[Spot]] = defaultdict(list)
        for node, wall in zip(self.nodes.tolist(), walls, strict=True):
            for fragment in wall.found:
                fits, support = wall.searched(fragment)
                for rank in np.argsort(-support, kind="stable")[: parameters.places_for_each]:
                    if support[rank] - wall.choice > parameters.faintest_place:
                        spot = Spot(fits[rank], float(support[rank]), Pose())
                        self._spots[fragment, node].append(spot._replace(asked=spot.pose))
        searched = place_ties([(*key, one.pose, one.support) for key, own in self._spots.items() for one in own])
        self.searched = searched[np.argsort(-searched["support"], kind="stable")]

    def spot(self, fragment: int, node: int, pose: Pose, exactly: bool = False) -> Spot:
        """How the fragment fits the picture at this pose, or at a better one close by."""
        if exactly:
            return Spot(*self.walls[node - self.first].near(fragment, pose, exactly=True), pose)
        known = self._spots[fragment, node]
        for spot in known:
            if min(spot.pose.distance(pose, 0.5), 2 * spot.asked.distance(pose, 0.5)) < SAME_POSITION:
                return spot
        known.append(Spot(*self.walls[node - self.first].near(fragment, pose), pose))
        return known[-1]

    def read(self, places: Array) -> Array:
        """The ties of these fragments at these poses, as the picture corrects and supports them."""
        rows = places[["a", "b", "turn", "shift"]].tolist()
        spots = [(a, b, self.spot(a, b, Pose(turn, shift).inverse())) for a, b, turn, shift in rows]
        return place_ties([(a, b, spot.pose, spot.support) for a, b, spot in spots])

    def node_under(self, layout: Arrangement) -> Array:
        """For each node, the picture that its group lies on, or -1."""
        by_group = np.full(len(layout.group), -1)
        by_group[layout.group[self.nodes]] = self.nodes
        return by_group[layout.group]

    def places_of(self, layout: Arrangement, groups: Array) -> Array:
        """The ties of every fragment in these groups that lies on a picture."""
        under = self.node_under(layout)[: self.first]
        placed = np.flatnonzero((under >= 0) & np.isin(layout.group[: self.first], groups))
        places = np.zeros(len(placed), SEAM)
        places["a"], places["b"] = placed, under[placed]
        return self.read(layout.as_placed(places))


def place_ties(places: Sequence[tuple[int, int, Pose, float]]) -> Array:
    """From rows of a fragment, a picture's node, the fragment's pose on the wall, and its support."""
    ties = np.zeros(len(places), SEAM)
    ties["a_from"] = NO_RIM
    for tie, (fragment, node, pose, support) in zip(ties, places, strict=True):
        tie["a"], tie["b"], tie["support"] = fragment, node, support
        tie["turn"], tie["shift"] = pose.inverse()
    return ties
