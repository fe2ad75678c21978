"""Geometry for clingo: chosen matches must close their loops, and the bodies they place must not clash.

Coordinates never enter the ground program. The propagator keeps the chosen `match/1` atoms as a forest of
placed bodies, and answers a fault with a nogood over just the matches on the path between the two bodies.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import clingo
import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose


class Link(NamedTuple):
    """What `match(M)` means, for the link at index M."""

    a: int
    b: int
    pose: Pose  # b's frame to a's


class Space(Protocol):
    """The shapes of the rigid bodies 0..n-1, each in its own frame."""

    radii: Array  # each body lies within this distance of its origin

    def closes(self, link: Link, implied: Pose) -> bool:
        """Whether other matches, which put b at `implied` in a's frame, agree with this link."""

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        """Whether b may not lie at this pose in a's frame."""


class _Merge(NamedTuple):
    """What it takes to undo the joining of two trees."""

    moved: list[int]
    old_root: int
    turns: Array
    shifts: Array


class Forest:
    """Bodies placed by the links added so far. Links are taken back in reverse order."""

    def __init__(self, links: Sequence[Link], space: Space) -> None:
        count = len(space.radii)
        self._links, self._space = links, space
        self._root = list(range(count))
        self._members = [[body] for body in range(count)]
        self._turns = np.ones(count, complex)
        self._shifts = np.zeros(count, complex)
        self._edges: list[list[tuple[int, int]]] = [[] for _ in range(count)]
        self._trail: list[tuple[int, _Merge | None]] = []

    def pose(self, body: int) -> Pose:
        """In the frame of its tree's root."""
        return Pose(complex(self._turns[body]), complex(self._shifts[body]))

    def root(self, body: int) -> int:
        return self._root[body]

    def members(self, body: int) -> Sequence[int]:
        """The bodies of its tree."""
        return self._members[self._root[body]]

    def links(self) -> list[int]:
        """Those added so far."""
        return [index for index, _ in self._trail]

    def add(self, index: int) -> list[int] | None:
        """Add a link; or, where it cannot hold, leave it out and return the links that cannot hold together."""
        link = self._links[index]
        a, b, pose = link
        if self._root[a] == self._root[b]:
            if not self._space.closes(link, self.pose(a).inverse() @ self.pose(b)):
                return [index, *self.path(a, b)]
            self._trail.append((index, None))
            return None  # it places nothing, so no path leads through it
        if len(self._members[self._root[a]]) < len(self._members[self._root[b]]):
            a, b, pose = b, a, pose.inverse()
        motion = self.pose(a) @ pose @ self.pose(b).inverse()
        if (fault := self._nearest_clash(a, b, motion)) is not None:
            return [index, *fault]
        self._trail.append((index, self._merge(self._root[a], self._root[b], motion)))
        self._edges[a].append((b, index))
        self._edges[b].append((a, index))
        return None

    def last(self) -> int | None:
        return self._trail[-1][0] if self._trail else None

    def pop(self) -> None:
        index, merge = self._trail.pop()
        a, b, _ = self._links[index]
        if merge:
            self._edges[a].pop()
            self._edges[b].pop()
            del self._members[self._root[a]][-len(merge.moved) :]
            for body in merge.moved:
                self._root[body] = merge.old_root
            self._turns[merge.moved], self._shifts[merge.moved] = merge.turns, merge.shifts

    def _merge(self, kept: int, absorbed: int, motion: Pose) -> _Merge:
        moved = self._members[absorbed]
        merge = _Merge(moved, absorbed, self._turns[moved], self._shifts[moved])
        self._turns[moved], self._shifts[moved] = motion.turn * merge.turns, motion.move(merge.shifts)
        for body in moved:
            self._root[body] = kept
        self._members[kept].extend(moved)
        return merge

    def _nearest_clash(self, a: int, b: int, motion: Pose) -> list[int] | None:
        """The links that lead to a clash when b's tree is moved into a's, trying bodies near the new link first."""
        fixed, moving = np.array(self._members[self._root[a]]), np.array(self._members[self._root[b]])
        radii, here, there = self._space.radii, self._shifts[fixed], motion.move(self._shifts[moving])
        rows, columns = np.nonzero(abs(here[:, None] - there) < radii[fixed][:, None] + radii[moving])
        remoteness = abs(here[rows] - self._shifts[a]) + abs(self._shifts[moving[columns]] - self._shifts[b])
        order = np.argsort(remoteness, kind="stable")
        for one, other in zip(fixed[rows[order]].tolist(), moving[columns[order]].tolist(), strict=True):
            if self._space.clash(one, other, self.pose(one).inverse() @ motion @ self.pose(other)):
                return self.path(one, a) + self.path(b, other)
        return None

    def path(self, start: int, goal: int) -> list[int]:
        """The links that gave one body its pose relative to another of the same tree."""
        return next(self.paths(start, [goal]))[1]

    def paths(self, start: int, goals: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
        reached: dict[int, list[int]] = {start: []}
        queue = deque([start])
        for goal in goals:
            while goal not in reached:
                body = queue.popleft()
                for neighbour, index in self._edges[body]:
                    if neighbour not in reached:
                        reached[neighbour] = [index, *reached[body]]
                        queue.append(neighbour)
            yield goal, reached[goal]


class GeometryPropagator(clingo.Propagator):
    """Watches `match/1`. For a single solver thread, since Python holds the interpreter lock anyway."""

    def __init__(self, links: Sequence[Link], space: Space) -> None:
        self.links, self.space = links, space
        # Look only at whole answers. That is far quicker where the search restarts often and faults are rare.
        self.lazy = False

    def init(self, init: clingo.PropagateInit) -> None:
        self.forest = Forest(self.links, self.space)
        self._literal: dict[int, int] = {}
        self._watched: dict[int, list[int]] = {}
        self._certain: list[int] = []
        assignment = init.assignment
        for atom in init.symbolic_atoms.by_signature("match", 1):
            index, literal = atom.symbol.arguments[0].number, init.solver_literal(atom.literal)
            self._literal[index] = literal
            if value := assignment.value(literal):
                self._certain.append(index)
            elif value is None:
                self._watched.setdefault(literal, []).append(index)
                (init.remove_watch if self.lazy else init.add_watch)(literal)
        self._joined_already = []  # no clause about these trees can be added before the search
        for index in self._certain:
            self._joined_already.append(self._trees(index))
            if self.forest.add(index):
                init.add_clause([])
                return

    def _trees(self, index: int) -> tuple[list[int], list[int]]:
        """The bodies that a link would bring together; none where it closes a loop."""
        ones, others = (self.forest.members(body) for body in self.links[index][:2])
        return (list(ones), list(others)) if ones is not others else ([], [])

    def literal(self, index: int) -> int:
        """The solver's literal for `match(index)`."""
        return self._literal[index]

    def propagate(self, control: clingo.PropagateControl, changes: Sequence[int]) -> None:
        for literal in changes:
            for index in self._watched.get(literal, ()):
                trees = self._trees(index)
                if fault := self.forest.add(index):
                    # Every literal is true, so this always conflicts and the solver undoes the level.
                    # Drift makes a fault depend on the order of the links, so the solver must not forget one.
                    control.add_nogood([self._literal[link] for link in fault], lock=True)
                    return
                if not self.connected(control, *trees):
                    return

    def check(self, control: clingo.PropagateControl) -> None:
        if all(self.connected(control, *trees) for trees in self._joined_already) and self.lazy:
            chosen = [literal for literal in self._watched if control.assignment.is_true(literal)]
            self.propagate(control, sorted(chosen, key=self._watched.__getitem__))
            self.undo(control.thread_id, control.assignment, chosen)

    def connected(self, control: clingo.PropagateControl, ones: Sequence[int], others: Sequence[int]) -> bool:
        """Called when a match has joined two trees. False where a clause that it added is in conflict."""
        return True

    def undo(self, thread_id: int, assignment: clingo.Assignment, changes: Sequence[int]) -> None:
        undone = set(changes)
        while (index := self.forest.last()) is not None and self._literal[index] in undone:
            self.forest.pop()


class _Unchecked:
    def __init__(self, count: int) -> None:
        self.radii = np.zeros(count)

    def closes(self, link: Link, implied: Pose) -> bool:
        return True

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        return False


def grown(links: Sequence[Link], count: int) -> Forest:
    """The bodies as these links place them, the earlier ones first, with nothing checked."""
    forest = Forest(links, _Unchecked(count))
    for index in range(len(links)):
        forest.add(index)
    return forest


def links_of(ties: Array) -> list[Link]:
    """Between single nodes."""
    return [Link(a, b, Pose(turn, shift)) for a, b, turn, shift in ties[["a", "b", "turn", "shift"]].tolist()]
