"""Groups of fragments as the rigid bodies that the propagator places."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Shapes
from recon.match.contact import slack
from recon.solve.clingo.propagator import Forest, Link
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.group_pose import MOST_FORGIVEN, near_pairs
from recon.solve.grow.constraints import tilted

_SAME_LINK = 0.6  # of what still closes a loop
_ANY_DISTANCE = 1e6
_NO_PAIRS = np.empty((0, 2), np.int64)
_DRIFT = 0.02  # how far chained poses may be off, for each span between two fragments


class GroupSpace:
    """Body k is the group `groups[k]`, about its own centre."""

    def __init__(self, shapes: Shapes, layout: Arrangement, members: Sequence[Array], ups: Array | None = None) -> None:
        self._shapes, self._layout, self._members = shapes, layout, members
        self.centres = [complex(layout.shift[fragments].mean()) for fragments in members]
        reaches = zip(members, self.centres, strict=True)
        self._extents = np.array([(abs(layout.shift[f] - centre) + shapes.radius[f]).max() for f, centre in reaches])
        self._ups = [0j] * len(members) if ups is None else ups.tolist()
        self.radii = self._extents + _ANY_DISTANCE * np.not_equal(self._ups, 0)  # ways up clash however far apart
        self._tolerance = 0.1 + 3 * slack(max(shapes.gaps[fragments].max() for fragments in members))

    def link(self, a: int, b: int, motion: Pose) -> Link:
        """From a motion between the planes of two groups."""
        return Link(a, b, Pose(motion.turn, motion.turn * self.centres[b] + motion.shift - self.centres[a]))

    def closes(self, link: Link, implied: Pose, leniency: float = 1.0) -> bool:
        extent = min(self._extents[link.a], self._extents[link.b])
        apart = min(link.pose.distance(implied, extent), link.pose.inverse().distance(implied.inverse(), extent))
        return bool(apart < leniency * self._tolerance * (1 + extent / 2))

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if self._ups[a] and self._ups[b] and tilted(self._ups[a], pose.turn * self._ups[b]):
            return True
        shift = pose.shift + self.centres[a] - pose.turn * self.centres[b]
        drift = _DRIFT * np.sqrt(self._extents[a] + self._extents[b])
        placed = self._shapes, self._layout.turn, self._layout.shift, self._members[a], self._members[b]
        return bool(near_pairs(*placed, pose.turn, shift, 0j, 0.0, drift, 1.0, MOST_FORGIVEN / 2, _NO_PAIRS) < 0)

    def motions(self, links: Sequence[Link]) -> list[Pose]:
        """For each body, from its group's plane to the plane that these links give it."""
        poses = zip(placed_by(links, len(self.radii)), self.centres, strict=True)
        return [pose @ Pose(1 + 0j, -centre) for pose, centre in poses]


def placed_by(links: Sequence[Link], count: int) -> list[Pose]:
    """The pose of each body, from links that the solver has already checked."""
    return list(map(_grown(links, count).pose, range(count)))


def holding(links: Sequence[Link], chosen: Array, space: GroupSpace) -> list[bool]:
    """For each link, whether the `chosen` ones bring its pose about, directly or through other bodies."""
    forest = _grown([links[number] for number in chosen], len(space.radii))
    return [
        forest.root(link.a) == forest.root(link.b)
        and space.closes(link, forest.pose(link.a).inverse() @ forest.pose(link.b), _SAME_LINK)
        for link in links
    ]


def _grown(links: Sequence[Link], count: int) -> Forest:
    forest = Forest(links, _Unchecked(count))
    for index in range(len(links)):
        forest.add(index)
    return forest


class _Unchecked:
    def __init__(self, count: int) -> None:
        self.radii = np.zeros(count)

    def closes(self, link: Link, implied: Pose) -> bool:
        return True

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        return False
