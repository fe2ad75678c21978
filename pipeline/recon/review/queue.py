"""Which join to try next with the real pieces: the one whose answer is most likely to change the layout."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from recon.core.constraints import Constraints, PosedPair
from recon.geometry.poses import Pose
from recon.layout import Layout, Suggestion
from recon.review.answered import Answered, PosedPairs, Refusals, with_answers
from recon.review.shapes import SAME_POSE, Shapes, carried

FALSE_JOIN_COST = 2.0  # a false join in the layout, against a true one missing from it
LOOP_DOUBT = 0.1  # what is left of the doubt about a join that a loop supports
AGAINST_LAYOUT = 0.15  # for a suggestion that can hold only if an unconfirmed join is false
REPEAT = 0.6  # for each question already listed about the same two groups
TELLING = 0.6  # added for a join that half the drafts of its lot have, so that either answer rules many out
PROMISING = 0.05
PUT_OFF = 1e-6  # for a "maybe"
# Two large groups have thousands of suggestions between them, and the queue must follow each answer at once.
MOST_COMPARED = 100  # positions of two groups that further suggestions may add to
MOST_CHECKED = 200  # positions whose geometry is checked, once there is something to ask
NEAR_SEAM = 40  # fragments of each group that the check takes in

Reason: TypeAlias = Literal["connects", "unsupported", "supported", "rival"]


@dataclass(frozen=True, eq=False)
class Question:
    suggestion: Suggestion
    pose: Pose  # b's frame to a's
    reason: Reason
    put_off: bool  # it has been answered "maybe"


@dataclass(frozen=True, eq=False)
class Queue:
    questions: list[Question]  # the most useful few
    left: int  # all that are open; some may still prove impossible
    promising: int  # those with a fair chance of changing the layout


@dataclass(eq=False)
class _Position:
    """One position of two groups against each other, with the suggestions for it, the most probable first."""

    groups: tuple[str, str]
    motion: Pose  # the second group's plane to the first's
    asked: Suggestion
    pose: Pose
    reason: Reason
    put_off: bool
    by_pair: dict[frozenset[str], float] = field(default_factory=dict)
    checked: bool = False

    @property
    def usefulness(self) -> float:
        chance = 1 - math.prod(1 - probability for probability in self.by_pair.values())
        doubt = min(1.0, FALSE_JOIN_COST * (1 - chance))
        share = self.asked.share or 0
        worth = {
            "connects": chance + TELLING * 4 * share * (1 - share),
            "rival": AGAINST_LAYOUT * chance,
            "unsupported": doubt,
        }
        return worth.get(self.reason, LOOP_DOUBT * doubt) * (PUT_OFF if self.put_off else 1)


def queue(
    layout: Layout,
    shapes: Shapes,
    constraints: Constraints,
    maybes: Sequence[PosedPair] = (),
    count: int = 30,
    asked: Sequence[Suggestion] | None = None,
) -> Queue:
    """The `count` most useful questions, leaving out whatever the decisions answer or imply.

    They are taken from the suggestions `asked`, by default all.
    """
    now = with_answers(layout, shapes, constraints)
    rejected = Refusals(shapes, constraints)
    positions = _positions(
        _open(layout.suggestions if asked is None else asked, shapes, constraints, now, rejected),
        shapes,
        now,
        PosedPairs(shapes, maybes),
    )
    heap = [(-position.usefulness, order, position) for order, position in enumerate(positions)]
    heapq.heapify(heap)
    listed: Counter[tuple[str, str]] = Counter()
    chosen: list[_Position] = []
    unchecked: list[_Position] = []
    checks = 0
    while heap and len(chosen) < count:
        worth, order, top = heapq.heappop(heap)
        if not top.checked and top.reason in ("connects", "rival"):
            if chosen and checks >= MOST_CHECKED:
                unchecked.append(top)
                continue
            top.checked, checks = True, checks + 1
            if _impossible(top, shapes, now, rejected):
                continue
        if (current := -top.usefulness * REPEAT ** listed[top.groups]) > worth:
            heapq.heappush(heap, (current, order, top))
            continue
        listed[top.groups] += top.groups[0] != top.groups[1]
        chosen.append(top)
    left = [*chosen, *unchecked, *(position for _, _, position in heap)]
    questions = [Question(one.asked, one.pose, one.reason, one.put_off) for one in chosen]
    return Queue(questions, len(left), sum(position.usefulness >= PROMISING for position in left))


def _open(
    suggestions: Sequence[Suggestion], shapes: Shapes, constraints: Constraints, now: Answered, rejected: PosedPairs
) -> Iterator[tuple[Suggestion, Pose]]:
    present = shapes.fragments.keys() - {exclusion.fragment for exclusion in constraints.excluded}
    for one in suggestions:
        if one.a in present and one.b in present and not now.bodies.connected(one.a, one.b):
            pose = shapes.relative_pose(one.a, one.b, one.transform)
            if not rejected.holds(one.a, one.b, pose):
                yield one, pose


def _positions(
    suggestions: Iterator[tuple[Suggestion, Pose]], shapes: Shapes, now: Answered, maybes: PosedPairs
) -> list[_Position]:
    group = {name: now.groups[name] for name in now.poses}
    between: dict[tuple[str, str], list[_Position]] = defaultdict(list)
    for one, pose in suggestions:
        a, b, forwards = (one.a, one.b, pose) if group[one.a] <= group[one.b] else (one.b, one.a, pose.inverse())
        groups, pair = (group[a], group[b]), frozenset((a, b))
        reason: Reason = "connects"
        if group[a] == group[b]:
            agrees = shapes.same_pose(a, b, forwards, now.between(a, b))
            if agrees and not one.joined:
                continue
            reason = "rival" if not agrees else "supported" if one.in_loop else "unsupported"
        motion = now.poses[a] @ forwards @ now.poses[b].inverse()
        for position in between[groups][:MOST_COMPARED] if reason == "connects" else ():
            if abs(position.motion.turn - motion.turn) > 3 * SAME_POSE:
                continue
            if shapes.same_pose(a, b, forwards, now.poses[a].inverse() @ position.motion @ now.poses[b]):
                break
        else:
            position = _Position(groups, motion, one, pose, reason, put_off=False)
            between[groups].append(position)
        position.by_pair.setdefault(pair, one.probability)
        position.put_off |= maybes.holds(a, b, forwards)
    return [position for positions in between.values() for position in positions]


def _impossible(position: _Position, shapes: Shapes, now: Answered, rejected: PosedPairs) -> bool:
    """Whether the position makes fragments overlap, or brings back a rejected pose between two others."""
    a, b = position.asked.a, position.asked.b
    if now.groups.subset_size(a) == now.groups.subset_size(b) == 1:
        return False
    # Within one group, b would leave its place, with whatever decisions hold to it.
    guests = (now.bodies if now.groups.connected(a, b) else now.groups).subset(b)
    fixed = _near(now, a, now.groups.subset(a) - guests)
    moved = carried(_near(now, b, guests), now.poses[a] @ position.pose @ now.poses[b].inverse())
    for name in moved:
        for other, _ in rejected.around.get(name, ()):
            if other in fixed and rejected.holds(other, name, fixed[other].inverse() @ moved[name]):
                return True
    return any(pair != (a, b) for pair in shapes.overlaps(fixed, moved))


def _near(now: Answered, name: str, members: set[str]) -> dict[str, Pose]:
    here = now.poses[name].shift
    return now.placed(sorted(members, key=lambda other: abs(now.poses[other].shift - here))[:NEAR_SEAM])
