"""The last layout with the answers given since then laid over it.

It lets the queue and the table follow each answer at once. It is only ever shown: the solver never sees it.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recon.arrays import Array
from recon.core.constraints import Constraints, PosedPair
from recon.geometry.poses import Pose
from recon.layout import Layout, sure_groups
from recon.review.partition import Partition
from recon.review.posed_layout import posed_layout
from recon.review.shapes import Shapes, carried


class PosedPairs:
    """Poses between fragments, looked up by pair in either order."""

    def __init__(self, shapes: Shapes, pairs: Iterable[PosedPair]) -> None:
        self._shapes = shapes
        self.around: dict[str, list[tuple[str, Pose]]] = defaultdict(list)
        for pair in pairs:
            if pair.a in shapes and pair.b in shapes:
                pose = shapes.relative_pose(pair.a, pair.b, pair.transform)
                self.around[pair.a].append((pair.b, pose))
                self.around[pair.b].append((pair.a, pose.inverse()))

    def concerns(self) -> set[frozenset[str]]:
        """The only pairs of which `holds` can be true."""
        return {frozenset((a, b)) for a, others in self.around.items() for b, _ in others}

    def holds(self, a: str, b: str, pose: Pose) -> bool:
        return any(name == b and self._shapes.same_position(pose, known) for name, known in self.around.get(a, ()))


class Refusals(PosedPairs):
    """Also of the pairs that join in no position."""

    def __init__(self, shapes: Shapes, constraints: Constraints) -> None:
        super().__init__(shapes, constraints.rejected)
        self._never = {frozenset(pair.fragments) for pair in constraints.never}

    def concerns(self) -> set[frozenset[str]]:
        return super().concerns() | self._never

    def holds(self, a: str, b: str, pose: Pose) -> bool:
        return frozenset((a, b)) in self._never or super().holds(a, b, pose)


@dataclass(frozen=True, eq=False)
class Answered:
    poses: dict[str, Pose]  # each fragment's frame to its group's plane
    groups: Partition
    bodies: Partition  # within the groups, the fragments that decisions alone hold together

    def placed(self, names: Iterable[str]) -> dict[str, Pose]:
        return {name: self.poses[name] for name in sorted(names)}

    def between(self, a: str, b: str) -> Pose:
        return self.poses[a].inverse() @ self.poses[b]

    def nearest(self, name: str, count: int) -> dict[str, Pose]:
        """The members of its group that lie nearest to it, itself first."""
        members, centres = self._members[self.groups[name]]
        order = np.argsort(np.abs(centres - self.poses[name].shift), kind="stable")[:count]
        return {members[index]: self.poses[members[index]] for index in order.tolist()}

    @cached_property
    def _members(self) -> dict[str, tuple[list[str], Array]]:
        members = defaultdict(list)
        for name in self.poses:
            members[self.groups[name]].append(name)
        return {group: (own, np.array([self.poses[name].shift for name in own])) for group, own in members.items()}


def with_answers(layout: Layout, shapes: Shapes, constraints: Constraints) -> Answered:
    poses = dict.fromkeys(shapes.fragments, Pose()) | posed_layout(layout, shapes).placements
    excluded = {exclusion.fragment for exclusion in constraints.excluded}
    accepted = [
        pair for pair in constraints.accepted if all(n in shapes and n not in excluded for n in (pair.a, pair.b))
    ]
    wanted = {pair: shapes.relative_pose(pair.a, pair.b, pair.transform) for pair in accepted}
    now = Answered(poses, Partition(poses), Partition(poses))

    rejected = Refusals(shapes, constraints)
    present = shapes.fragments.keys() - excluded
    for join in layout.joins:
        sure = join.a in present and join.b in present and not join.doubtful
        if sure and not rejected.holds(join.a, join.b, now.between(join.a, join.b)):
            now.groups.merge(join.a, join.b)

    group_in_layout = sure_groups(layout)
    pending = []
    for pair, pose in wanted.items():
        together = group_in_layout.get(pair.a, pair.a) == group_in_layout.get(pair.b, pair.b)
        if together and shapes.same_position(pose, now.between(pair.a, pair.b)):
            now.groups.merge(pair.a, pair.b)
            now.bodies.merge(pair.a, pair.b)
        else:
            pending.append(pair)
    for pair in pending:
        if not now.bodies.connected(pair.a, pair.b):  # else it is implied, or a contradiction for the solver to name
            _add_join(now, shapes, pair.a, pair.b, wanted[pair])
    return now


def _add_join(now: Answered, shapes: Shapes, a: str, b: str, pose: Pose) -> None:
    """Bring b to a: with its whole group where that fits, or else with only what decisions hold to it."""
    size = {name: (now.groups.subset_size(name), now.bodies.subset_size(name)) for name in (a, b)}
    if size[a] < size[b]:
        a, b, pose = b, a, pose.inverse()
    motion = now.poses[a] @ pose @ now.poses[b].inverse()
    host, guest = now.groups.subset(a), now.groups.subset(b)
    if now.groups.connected(a, b) and shapes.same_position(pose, now.between(a, b)):
        motion = Pose()
    elif now.groups.connected(a, b) or any(shapes.overlaps(now.placed(host), carried(now.placed(guest), motion))):
        guest = now.bodies.subset(b)
        covered = shapes.overlaps(now.placed(host - guest), carried(now.placed(guest), motion))
        ousted = [now.bodies.subset(name) for name, _ in covered if not now.bodies.connected(name, a)]
        for leaving in (guest, *ousted):
            now.groups.part(leaving)
    now.poses.update(carried(now.placed(guest), motion))
    now.groups.merge(a, b)
    now.bodies.merge(a, b)
