"""Which join to try next with the real pieces: the one whose answer is most likely to change the layout."""

import cmath
import heapq
import threading
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from recon.core.constraints import Constraints, PosedPair
from recon.geometry.poses import Pose
from recon.layout import Layout, Suggestion
from recon.review.answered import Answered, PosedPairs, Refusals, with_answers
from recon.review.posed_layout import posed_layout
from recon.review.positions import REASONS, Reason, find_positions
from recon.review.shapes import Shapes, carried

REPEAT = 0.6  # for each question already listed about the same two groups
PROMISING = 0.05
MOST_CHECKED = 200  # positions whose geometry one call checks, once there is something to ask
NEAR_SEAM = 40  # fragments of each group that the check takes in


@dataclass(frozen=True, eq=False)
class Question:
    suggestion: Suggestion
    pose: Pose  # b's frame to a's
    reason: Reason
    put_off: bool  # it has been answered "maybe"

    @property
    def key(self) -> str:
        return question_key(self.suggestion.a, self.suggestion.b, self.pose)


@dataclass(frozen=True, eq=False)
class Queue:
    questions: list[Question]  # the most useful few
    left: int  # all that are open; some may still prove impossible
    promising: int  # those with a fair chance of changing the layout


class Ranking:
    """The open questions in order. Most of the unlikely ones are impossible, which is found out only when needed."""

    def __init__(
        self, layout: Layout, shapes: Shapes, constraints: Constraints, now: Answered,
        maybes: Sequence[PosedPair] = (), among: Collection[str] | None = None,
    ) -> None:  # fmt: skip
        """With `among`, only the questions about one of those fragments."""
        self._posed, self._now, self._rejected = posed_layout(layout, shapes), now, Refusals(shapes, constraints)
        excluded = {exclusion.fragment for exclusion in constraints.excluded}
        usable = np.array([name not in excluded for name in shapes.fragments], bool)
        wanted = np.array([among is None or name in among for name in shapes.fragments], bool)
        a, b = self._posed.a, self._posed.b
        asked = usable[a] & usable[b] & (wanted[a] | wanted[b])
        self._positions = find_positions(self._posed, now, asked, self._rejected, PosedPairs(shapes, maybes))
        self._heap = list(zip((-self._positions.worth).tolist(), range(len(self._positions.worth)), strict=True))
        heapq.heapify(self._heap)
        self._possible = np.ones(len(self._heap), bool)
        self._checked: set[int] = set()
        self._listed: Counter[int] = Counter()
        self._ranked: list[Question] = []
        self._lock = threading.Lock()

    def first(
        self, count: int, wanted: Callable[[Question], bool] = lambda _: True, most_checked: int = MOST_CHECKED
    ) -> Queue:
        """Fewer than `count` where more would take long to find. Another call goes on from there."""
        with self._lock:
            chosen, limit = list(filter(wanted, self._ranked))[:count], len(self._checked) + most_checked
            while self._heap and len(chosen) < count and not (chosen and len(self._checked) >= limit):
                if question := self._take_top():
                    self._ranked.append(question)
                    chosen += [question] * wanted(question)
            worth = self._positions.worth[self._possible]
            return Queue(chosen, len(worth), int((worth >= PROMISING).sum()))

    @property
    def is_complete(self) -> bool:
        return not self._heap

    def _take_top(self) -> Question | None:
        """None where it proves impossible, or has to wait behind others."""
        positions, (rank, top) = self._positions, heapq.heappop(self._heap)
        row, between, reason = positions.row[top], int(positions.between[top]), REASONS[positions.reason[top]]
        question = Question(self._posed.suggestions[row], self._posed.poses[row], reason, bool(positions.put_off[top]))
        if (current := -float(positions.worth[top]) * REPEAT ** self._listed[between]) > rank:
            heapq.heappush(self._heap, (current, top))
            return None
        if reason in ("connects", "rival"):
            self._checked.add(top)
            if _impossible(question, self._posed.shapes, self._now, self._rejected):
                self._possible[top] = False
                return None
        self._listed[between] += between >= 0
        return question


def queue(
    layout: Layout, shapes: Shapes, constraints: Constraints, maybes: Sequence[PosedPair] = (), count: int = 30
) -> Queue:
    """The `count` most useful questions, leaving out whatever the decisions answer or imply."""
    return Ranking(layout, shapes, constraints, with_answers(layout, shapes, constraints), maybes).first(count)


def question_key(a: str, b: str, pose: Pose) -> str:
    """The same for the same suggestion, whatever has been answered meanwhile."""
    return f"{a} {b} {round(10 * cmath.phase(pose.turn))} {round(pose.shift.real)} {round(pose.shift.imag)}"


def _impossible(question: Question, shapes: Shapes, now: Answered, rejected: PosedPairs) -> bool:
    """Whether the position makes fragments overlap, or brings back a rejected pose between two others."""
    a, b = question.suggestion.a, question.suggestion.b
    if now.groups.subset_size(a) == now.groups.subset_size(b) == 1:
        return False
    # Within one group, b would leave its place, with whatever decisions hold to it.
    together = now.groups.connected(a, b)
    guests = now.bodies.subset(b) if together else None
    fixed = {name: pose for name, pose in now.nearest(a, NEAR_SEAM).items() if not guests or name not in guests}
    moving = now.placed(guests) if guests else now.nearest(b, NEAR_SEAM)
    moved = carried(moving, now.poses[a] @ question.pose @ now.poses[b].inverse())
    for name in moved:
        for other, _ in rejected.around.get(name, ()):
            if other in fixed and rejected.holds(other, name, fixed[other].inverse() @ moved[name]):
                return True
    return any(pair != (a, b) for pair in shapes.overlaps(fixed, moved))
