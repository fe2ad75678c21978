"""The geometry behind asp/draft.lp: what is amiss between bodies that one draft places, however far apart."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import clingo
import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Bank, Shapes
from recon.match.contact import nearest
from recon.match.contour import FINE
from recon.match.painting.running_on import alikeness
from recon.running.compiled import kernel, leaf
from recon.solve.clingo.propagator import GeometryPropagator, Link
from recon.solve.fit.arrangement import Arrangement
from recon.solve.grow.constraints import NumberedConstraints
from recon.solve.grow.space import GroupSpace

_RULED, _ASKEW = 0.35, np.radians(13)
_CLEAR_BAND, _FARTHEST_BAND = 0.4, 1.4  # an exit's weight; spans
_EDGE_SLACK, _EDGE_DRIFT = 0.1, 0.1  # spans, and more for each span along the edge
_SAME_WAY = np.cos(np.radians(35))


class _Edge(NamedTuple):
    middle: complex
    outward: complex


class Wall:
    """Everything is held in each body's own frame, as `GroupSpace` has it."""

    def __init__(
        self,
        bank: Bank,
        layout: Arrangement,
        members: Sequence[Array],
        space: GroupSpace,
        constraints: NumberedConstraints,
    ) -> None:
        self._shapes, self._members, self._turns, self._shifts = bank.shapes, members, layout.turn, layout.shift.copy()
        for fragments, centre in zip(members, space.centres, strict=True):
            self._shifts[fragments] -= centre
        traits, exits = bank.surfaces.traits, bank.shapes.exits
        fourfold = traits["ruled"] * (layout.turn * traits["axis"]) ** 4
        self._axes = [complex(fourfold[fragments].sum()) for fragments in members]
        clear = np.cumsum(np.append(0, (exits["weight"] > _CLEAR_BAND) & (exits["curvature"] == 0)))
        self._banded = [bool(np.diff(clear[bank.shapes.exit_start])[fragments].any()) for fragments in members]
        self._edges = [list(self._edges_of(fragments, constraints)) for fragments in members]

    def facts(self, names: Sequence[str]) -> Iterator[str]:
        for name, axis, banded, edges in zip(names, self._axes, self._banded, self._edges, strict=True):
            squared = f" squared({name},{round(100 * min(abs(axis), 1))})." * (abs(axis) > _RULED)
            yield f"body({name}).{squared}" + f" banded({name})." * banded + f" edged({name})." * bool(edges)

    def faults(self, a: int, b: int, pose: Pose) -> Iterator[tuple[str, int, int]]:
        """With b at this pose in a's frame."""
        one, other = self._axes[a], self._axes[b] * pose.turn**4
        if min(abs(one), abs(other)) > _RULED and abs(np.angle(one / other)) > 4 * _ASKEW:
            yield "askew", a, b
        for first, second, motion in ((a, b, pose), (b, a, pose.inverse())):
            sides = self._members[first], self._members[second]
            if self._banded[first] and _blocks(self._shapes, self._turns, self._shifts, *sides, *motion.inverse()):
                yield "blocks", second, first
            for edge in self._edges[first]:
                if _height(edge, motion.move(self._rim(sides[1]))).max() > 0:
                    yield "beyond", second, first
                for theirs in self._edges[second]:
                    same_way = (motion.turn * theirs.outward / edge.outward).real > _SAME_WAY
                    if (
                        same_way
                        and _height(_Edge(edge.middle, -edge.outward), motion.move(np.array(theirs.middle))) > 0
                    ):
                        yield "kinked", a, b

    def _rim(self, fragments: Array) -> Array:
        start = FINE * self._shapes.start
        return np.concatenate(
            [self._turns[f] * self._shapes.points[start[f] : start[f + 1] : FINE] + self._shifts[f] for f in fragments]
        )

    def _edges_of(self, fragments: Array, constraints: NumberedConstraints) -> Iterator[_Edge]:
        for _, samples in constraints.edges:
            owner = np.searchsorted(self._shapes.start, samples[:1], "right") - 1
            if len(samples) > 3 and owner[0] in fragments:
                points = self._turns[owner] * self._shapes.points[FINE * samples] + self._shifts[owner]
                across = 1j * np.exp(0.5j * np.angle(((points - points.mean()) ** 2).sum()))
                facing = (self._turns[owner] * self._shapes.normals[FINE * samples]).sum()
                yield _Edge(complex(points.mean()), complex(across * np.sign((facing / across).real)))


def _height(edge: _Edge, points: Array) -> Array:
    """How far outside the edge's line, beyond what drift explains."""
    local = (points - edge.middle) / edge.outward
    return local.real - _EDGE_SLACK - _EDGE_DRIFT * abs(local.imag)


@kernel
def _blocks(
    shapes: Shapes, turns: Array, shifts: Array, banded: Array, others: Array, turn: complex, shift: complex
) -> bool:
    """(turn, shift) takes the frame of the `banded` fragments to that of the `others`."""
    for a in banded:
        for b in others:
            back = np.conj(turns[b])
            to_b, offset = back * turn * turns[a], back * (turn * shifts[a] + shift - shifts[b])
            if abs(offset) < shapes.radius[a] + shapes.radius[b] + _FARTHEST_BAND and _runs_into(
                shapes, a, b, to_b, offset
            ):
                return True
    return False


@leaf
def _runs_into(shapes: Shapes, a: int, b: int, turn: complex, shift: complex) -> bool:
    for one in shapes.exits[shapes.exit_start[a] : shapes.exit_start[a + 1]]:
        place, heading = turn * one.place + shift, turn * one.heading
        nearest_approach = min(max(-(place * np.conj(heading)).real, 0.0), _FARTHEST_BAND)
        clear = one.weight > _CLEAR_BAND and one.curvature == 0
        if clear and nearest(shapes, b, place + nearest_approach * heading)[1] < -0.08 - 0.08 * nearest_approach:
            carried = False
            for other in shapes.exits[shapes.exit_start[b] : shapes.exit_start[b + 1]]:
                apart = (other.place - place) * np.conj(heading)
                in_line = abs(apart.imag) < 0.06 + 0.15 * apart.real and (other.heading * np.conj(heading)).real < -0.95
                carried |= in_line and alikeness(one, other) > 0.05
            if not carried:
                return True
    return False


class WallPropagator(GeometryPropagator):
    """Also makes each fault's atom follow from the matches on the path between its two bodies."""

    def __init__(self, links: Sequence[Link], space: GroupSpace, wall: Wall, names: Sequence[str]) -> None:
        super().__init__(links, space)
        self._wall, self._numbers = wall, {name: number for number, name in enumerate(names)}
        self._faults: dict[tuple[int, int, tuple[int, ...]], list[tuple[str, int, int]]] = {}

    def init(self, init: clingo.PropagateInit) -> None:
        self._atoms = {}
        for kind in ("askew", "blocks", "beyond", "kinked"):
            for atom in init.symbolic_atoms.by_signature(kind, 2):
                a, b = (self._numbers[str(name)] for name in atom.symbol.arguments)
                self._atoms[kind, a, b] = init.solver_literal(atom.literal)
                init.freeze_literal(self._atoms[kind, a, b])
                if kind in ("askew", "kinked"):
                    self._atoms[kind, b, a] = self._atoms[kind, a, b]
        super().init(init)

    def connected(self, control: clingo.PropagateControl, ones: Sequence[int], others: Sequence[int]) -> bool:
        for a in ones:
            for b, path in self.forest.paths(a, others):
                if (key := (a, b, tuple(path))) not in self._faults:
                    self._faults[key] = list(
                        self._wall.faults(a, b, self.forest.pose(a).inverse() @ self.forest.pose(b))
                    )
                for fault in self._faults[key]:
                    if not control.add_clause([self._atoms[fault], *(-self.literal(link) for link in path)]):
                        return False
        return True
