"""Groups of fragments as the rigid bodies that the propagator places."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import clingo
import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Shapes, excerpt
from recon.match.contact import slack
from recon.solve.clingo.propagator import GeometryPropagator, Link, grown
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.group_pose import DRIFT, MOST_FORGIVEN, near_pairs
from recon.solve.given.constraints import tilted
from recon.solve.score.walls import Fault, WallRules

_ANY_DISTANCE = 1e6
_NO_PAIRS = np.empty((0, 2), np.int64)
_AS_OFFERED = 0.03  # spans


class GroupSpace:
    """Body k is the group `groups[k]`, about its own centre."""

    def __init__(self, shapes: Shapes, layout: Arrangement, groups: Array, ups: Array) -> None:
        """`ups` has each group's way up, or zero."""
        fragments, (order, first) = len(shapes.radius), layout.members(len(layout.group))
        self._shapes, self._turns, self._shifts, self.groups = shapes, layout.turn, layout.shift, groups
        self.nodes = [order[first[group] : first[group + 1]] for group in groups]
        self.members = [nodes[nodes < fragments] for nodes in self.nodes]
        self.centres = [complex(layout.shift[own].mean()) if len(own) else 0j for own in self.members]
        reaches = zip(self.members, self.centres, strict=True)
        self._extents = np.array(
            [(abs(layout.shift[f] - at) + shapes.radius[f]).max(initial=1e-3) for f, at in reaches]
        )
        self._ups, self._pictured = ups[groups].tolist(), [nodes[-1] >= fragments for nodes in self.nodes]
        self._extents[self._pictured] += 20  # a picture is never the smaller of two bodies
        far_reaching = np.not_equal(self._ups, 0) | self._pictured  # these clash however far apart
        self.radii = self._extents + _ANY_DISTANCE * far_reaching
        self._tolerance = 0.1 + 3 * slack(shapes.gaps[np.concatenate(self.members)].max())
        self._offered: dict[tuple[int, int], list[Pose]] = defaultdict(list)

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's worker gets only the outlines that it needs."""
        return copy.copy(vars(self)) | {"_shapes": excerpt(self._shapes, np.concatenate(self.members))}

    def offer(self, layout: Arrangement, leads: Array) -> list[Link]:
        """Links for matches whose two bodies are known to fit, if need be by bending."""
        ends = (np.searchsorted(self.groups, layout.group[leads[end]]).tolist() for end in "ab")
        links = []
        for a, b, turn, shift in zip(*ends, *(column.tolist() for column in layout.motions(leads)), strict=True):
            links.append(Link(a, b, Pose(turn, turn * self.centres[b] + shift - self.centres[a])))
            self._offered[a, b].append(links[-1].pose)
            self._offered[b, a].append(links[-1].pose.inverse())
        return links

    def apart(self, link: Link, implied: Pose) -> float:
        """How far from the link other matches put its smaller body, as a share of what still closes a loop."""
        extent = min(self._extents[link.a], self._extents[link.b])
        apart = min(link.pose.distance(implied, extent), link.pose.inverse().distance(implied.inverse(), extent))
        return float(apart / (self._tolerance * (1 + extent / 2)))

    def closes(self, link: Link, implied: Pose) -> bool:
        return self.apart(link, implied) < 1

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if self._pictured[a] and self._pictured[b]:
            return True
        if self._ups[a] and self._ups[b] and tilted(self._ups[a], pose.turn * self._ups[b]):
            return True
        if any(pose.distance(offered, 1) < _AS_OFFERED for offered in self._offered.get((a, b), ())):
            return False
        shift = pose.shift + self.centres[a] - pose.turn * self.centres[b]
        drift = DRIFT * np.sqrt(min(self._extents[a], 6) + min(self._extents[b], 6))
        placed = self._shapes, self._turns, self._shifts, self.members[a], self.members[b]
        return bool(near_pairs(*placed, pose.turn, shift, 0j, 0.0, drift, 1.0, MOST_FORGIVEN / 2, _NO_PAIRS) < 0)

    def pose_in_body(self, body: int, node: int) -> Pose:
        return Pose(complex(self._turns[node]), complex(self._shifts[node]) - self.centres[body])

    def motions(self, links: Sequence[Link]) -> list[Pose]:
        """For each body, from its group's plane to the plane that these links give it."""
        forest = grown(links, len(self.radii))
        return [forest.pose(body) @ Pose(1 + 0j, -centre) for body, centre in enumerate(self.centres)]


class WallPropagator(GeometryPropagator):
    """Also makes each fault of asp/draft.lp follow from the matches on the path between its two fragments."""

    def __init__(self, links: Sequence[Link], space: GroupSpace, rules: WallRules, names: dict[str, int]) -> None:
        """`names` are those of the fragments that the rules cover, quoted."""
        super().__init__(links, space)
        self._rules, self._numbers = rules, names
        self._covered = [
            [(one, space.pose_in_body(body, one)) for one in members[rules.covered[members]].tolist()]
            for body, members in enumerate(space.members)
        ]
        self._faults: dict[tuple[int, int, tuple[int, ...]], list[Fault]] = {}

    def init(self, init: clingo.PropagateInit) -> None:
        self._atoms = {}
        for kind in ("askew", "blocks", "beyond", "kinked"):
            for atom in init.symbolic_atoms.by_signature(kind, 2):
                a, b = (self._numbers.get(str(name)) for name in atom.symbol.arguments)
                self._atoms[kind, a, b] = init.solver_literal(atom.literal)
                init.freeze_literal(self._atoms[kind, a, b])
                if kind in ("askew", "kinked"):
                    self._atoms[kind, b, a] = self._atoms[kind, a, b]
        super().init(init)

    def connected(self, control: clingo.PropagateControl, ones: Sequence[int], others: Sequence[int]) -> bool:
        for a in ones if self._atoms else ():
            for b, path in self.forest.paths(a, others):
                if (key := (a, b, tuple(path))) not in self._faults:
                    self._faults[key] = self.faults(a, b, self.forest.pose(a).inverse() @ self.forest.pose(b))
                # A clause that holds already is left out, or a check of a whole answer would be called for ever.
                for atom in (self._atoms[fault] for fault in self._faults[key]):
                    clause = [atom, *(-self.literal(link) for link in path)]
                    if not (control.assignment.is_true(atom) or control.add_clause(clause, lock=True)):
                        return False
        return True

    def faults(self, a: int, b: int, pose: Pose) -> list[Fault]:
        """With body b at this pose in the frame of body a."""
        return [
            fault
            for one, here in self._covered[a]
            for other, there in self._covered[b]
            for fault in self._rules.faults(one, other, here.inverse() @ pose @ there)
        ]
