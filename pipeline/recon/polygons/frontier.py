"""The shared propagator, taught to look ahead from the pieces that hang together with the box.

Each match between a placed piece and a loose one is an offer of a place for the loose one. Ruling out an offer
as soon as it has no room saves the solver a conflict, and with it the undoing of hundreds of placements.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import clingo
import numpy as np
import shapely

from recon.geometry.poses import Pose
from recon.polygons.good_match import Side
from recon.polygons.shapes import Shapes
from recon.solve.clingo.propagator import GeometryPropagator


class _Offer(NamedTuple):
    holder: Side  # of the placed piece
    loose: Side
    core: shapely.Geometry
    spot: tuple[int, ...]  # the same for offers that put one piece in one place


class _Placement(NamedTuple):
    piece: int
    offers_before: dict[int, _Offer]


class FrontierPropagator(GeometryPropagator):
    def __init__(self, shapes: Shapes, borders: bool) -> None:
        super().__init__(shapes.links, shapes)
        self._shapes, self._borders = shapes, borders
        self._on_side: dict[Side, list[int]] = defaultdict(list)
        for index, match in enumerate(shapes.matches):
            self._on_side[match.first].append(index)
            self._on_side[match.second].append(index)

    def init(self, init: clingo.PropagateInit) -> None:
        super().init(init)
        init.check_mode = clingo.PropagatorCheckMode.Both
        atom = init.symbolic_atoms[clingo.Function("side_to_side")]
        self._side_to_side = init.solver_literal(atom.literal) if atom else None
        self._trail: list[_Placement] = []
        self._cores = np.full(self._shapes.box, None)  # of the placed pieces
        self._offers: dict[int, _Offer] = {}
        self._patience = 1000 + 5 * self._shapes.box  # placements to spend on side_to_side

    def pose(self, piece: int) -> Pose:
        """In the layout's frame."""
        return self.forest.pose(self._shapes.box).inverse() @ self.forest.pose(piece)

    def check(self, control: clingo.PropagateControl) -> None:
        if self._side_to_side and self._patience < 0:
            # Disproving it can take for ever, and giving it up loses no layout.
            literal, self._side_to_side = self._side_to_side, None
            if not control.add_nogood([literal], lock=True):
                return
        box = self._shapes.box
        members = self.forest.members(box)
        if len(members) == len(self._trail) + 1:
            return
        for piece in sorted(set(members) - {box} - {placement.piece for placement in self._trail}):
            self._patience -= 1
            self._trail.append(_Placement(piece, dict(self._offers)))
            if not all(control.add_nogood(nogood) for nogood in self._place(piece, control.assignment)):
                self._take_back()
                return
        control.propagate()

    def undo(self, thread_id: int, assignment: clingo.Assignment, changes: Sequence[int]) -> None:
        super().undo(thread_id, assignment, changes)
        while self._trail and self.forest.root(self._trail[-1].piece) != self.forest.root(self._shapes.box):
            self._take_back()

    def decide(self, thread_id: int, assignment: clingo.Assignment, fallback: int) -> int:
        """Try first the place that most sides agree on, and then the match with the fewest rivals."""
        if self._side_to_side and assignment.is_free(self._side_to_side):
            return self._side_to_side
        votes = Counter(offer.spot for offer in self._offers.values())
        choices = Counter(offer.holder for offer in self._offers.values())

        def doubt(index: int) -> tuple[int, ...]:
            holder, loose, _, spot = self._offers[index]
            return -votes[spot], choices[holder], len(self._on_side[loose]) + len(self._on_side[holder])

        literals = (self.literal(index) for index in sorted(self._offers, key=doubt))
        return next(filter(assignment.is_free, literals), fallback)

    def _take_back(self) -> None:
        piece, self._offers = self._trail.pop()
        self._cores[piece] = None

    def _place(self, piece: int, assignment: clingo.Assignment) -> Iterator[list[int]]:
        """Record a piece's place, and yield the nogoods that follow from it."""
        shapes, pose = self._shapes, self.pose(piece)
        self._cores[piece] = shapes.core(piece, pose)
        yield from self._crowd_out(piece, assignment)
        for side in (Side(piece, number) for number in range(len(shapes.rings[piece]))):
            for index in self._on_side[side]:
                match = shapes.matches[index]
                other = match.second if match.first == side else match.first
                if self._cores[other.piece] is not None:
                    yield from self._settle(index, assignment)
                elif assignment.is_free(self.literal(index)):
                    yield from self._offer(index, side, other, pose)
        if self._side_to_side and not assignment.is_false(self._side_to_side):
            for number in shapes.inner_sides(piece, pose):
                partners = [self.literal(index) for index in self._on_side[Side(piece, number)]]
                if not any(map(assignment.is_true, partners)):
                    yield [self._side_to_side, *(-partner for partner in partners), *self._between(shapes.box, piece)]
        complete = len(self._trail) == shapes.box
        if complete and self._borders and not shapes.touch_all_corners([self.pose(k) for k in range(shapes.box)]):
            yield [self.literal(index) for index in self.forest.links()]

    def _crowd_out(self, piece: int, assignment: clingo.Assignment) -> Iterator[list[int]]:
        offers = list(self._offers.items())
        in_the_way = shapely.intersects(self._cores[piece], [offer.core for _, offer in offers]) if offers else ()
        for (index, offer), blocked in zip(offers, in_the_way, strict=True):
            if blocked or offer.loose.piece == piece:
                del self._offers[index]
                if offer.loose.piece != piece and not assignment.is_false(self.literal(index)):
                    yield [self.literal(index), *self._between(offer.holder.piece, piece)]

    def _settle(self, index: int, assignment: clingo.Assignment) -> Iterator[list[int]]:
        """Two placed sides are matched exactly if they meet. So a layout has one answer set, not one for each tree."""
        literal, link, match = self.literal(index), self._shapes.links[index], self._shapes.matches[index]
        if assignment.is_true(literal):
            return
        if self._shapes.closes(link, self.forest.pose(link.a).inverse() @ self.forest.pose(link.b)):
            rivals = self._on_side[match.first] + self._on_side[match.second]
            if not any(assignment.is_true(self.literal(rival)) for rival in rivals):
                yield [-literal, *self._between(link.a, link.b)]
        elif not assignment.is_false(literal):
            yield [literal, *self._between(link.a, link.b)]

    def _offer(self, index: int, holder: Side, loose: Side, holder_pose: Pose) -> Iterator[list[int]]:
        shapes, link = self._shapes, self._shapes.links[index]
        pose = holder_pose @ (link.pose if link.a == holder.piece else link.pose.inverse())
        if shapes.sticks_out(loose.piece, pose):
            yield [self.literal(index), *self._between(holder.piece, shapes.box)]
            return
        core = shapes.core(loose.piece, pose)
        if blockers := np.flatnonzero(shapely.intersects(core, self._cores)).tolist():
            yield [self.literal(index), *min((self._between(holder.piece, other) for other in blockers), key=len)]
            return
        marks = pose.move(shapes.rings[loose.piece][:2]).view(float) / (4 * shapes.slack)
        self._offers[index] = _Offer(holder, loose, core, (loose.piece, *map(round, marks.tolist())))

    def _between(self, one: int, other: int) -> list[int]:
        return [self.literal(index) for index in self.forest.path(one, other)]
