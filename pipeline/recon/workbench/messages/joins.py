"""Questions, decisions and drafts."""

from collections.abc import Callable

import numpy as np

from recon.actions.review import Snapshot
from recon.actions.upkeep.wording import describe, local_time
from recon.geometry.poses import Pose
from recon.geometry.transforms import apply
from recon.layout import Draft, Layout, Suggestion, count_joins
from recon.project.decisions import Decision, Kind, Status
from recon.review.changes import Changes
from recon.review.positions import Reason
from recon.review.queue import Question
from recon.review.shapes import Shapes, carried
from recon.workbench.messages.base import Line, Message, Posed, PoseNumbers, line, pose, posed

_MOST_PICTURED = 40  # fragments, of a decision or around a question
_NEAR = 4  # diameters, within which a question shows the neighbours of its fragments


class JoinCard(Message):
    a: str
    b: str
    probability: float
    accepted: bool
    doubtful: bool


class QuestionCard(JoinCard):
    key: str
    pose: PoseNumbers  # b's frame to a's
    evidence: list[str]
    seam_length: float
    gap: float
    share: float | None
    reason: Reason
    put_off: bool


class DecisionCard(Message):
    number: int
    kind: Kind
    ids: list[str]
    applies: bool
    author: str
    note: str
    status: Status
    text: str
    time: str
    lapse: str = ""  # why some of it does not apply
    cause: str = ""  # of the conflict that it is in


class Asked(Message):
    """The question that one person has before them."""

    a: str
    b: str
    pose: PoseNumbers
    key: str
    suggestion: QuestionCard | None  # None where the layout no longer suggests it
    neighbours: tuple[list[Posed], list[Posed]]  # in a's frame, and in b's
    answers: list[DecisionCard]  # those in force
    is_settled: bool  # by those, or by other decisions
    version: str  # of the fragments


class DecisionScene(Message):
    poses: list[Posed]
    line: Line | None


class DraftCard(Message):
    lot: str
    groups: list[list[Posed]]
    joins: list[JoinCard]


class Counts(Message):
    joins: int
    accepted: int
    in_loop: int
    unsupported: int
    doubtful: int
    groups: int
    alone: int
    placed: int


class Solved(Message):
    made: list[JoinCard]
    broken: list[JoinCard]
    changed: list[str]
    before: Counts
    after: Counts
    stopped_early: bool


def join(one: Suggestion) -> JoinCard:
    return JoinCard(a=one.a, b=one.b, probability=one.probability, accepted=one.accepted, doubtful=one.doubtful)


def question(one: Question) -> QuestionCard:
    return QuestionCard(
        **dict(join(one.suggestion)),
        **{name: getattr(one.suggestion, name) for name in ("evidence", "seam_length", "gap", "share")},
        key=one.key,
        pose=pose(one.pose),
        reason=one.reason,
        put_off=one.put_off,
    )


def neighbours(now: Snapshot, name: str, without: str) -> list[Posed]:
    near = carried(now.answered.nearest(name, _MOST_PICTURED), now.answered.poses[name].inverse())
    reach = _NEAR * now.shapes.diameter[name]
    return posed({other: at for other, at in near.items() if other not in (name, without) and abs(at.shift) < reach})


def decision(one: Decision, label: Callable[[str], str], lapse: str = "", cause: str = "") -> DecisionCard:
    plain = {name: getattr(one, name) for name in ("number", "kind", "ids", "applies", "author", "note", "status")}
    return DecisionCard(**plain, text=describe(one, label), time=local_time(one), lapse=lapse, cause=cause)


def decision_scene(one: Decision, shapes: Shapes) -> DecisionScene:
    """The fragments as the decision has them, or else in a row."""
    members = [member for member in one.present if member.id in shapes][:_MOST_PICTURED]
    if one.kind in ("accept", "reject", "maybe", "lock"):
        first = members[0] if members else one.members[0]
        poses = [shapes.relative_pose(first.id, m.id, one.pair(first, m).transform) for m in members]
    else:
        reaches = np.array([1.1 * shapes.reach[member.id] for member in members])
        poses = [Pose(shift=complex(x)) for x in 2 * reaches.cumsum() - reaches]
    marked = line(apply(shapes.to_local[members[0].id], one.stretch)) if members and one.stretch is not None else None
    return DecisionScene(poses=[(m.id, pose(at)) for m, at in zip(members, poses, strict=True)], line=marked)


def drafts(now: Snapshot) -> list[Draft]:
    """Those whose fragments the project still has."""
    return [one for one in now.layout.drafts if one.placements and one.placements.keys() <= now.shapes.fragments.keys()]


def draft(one: Draft, shapes: Shapes) -> DraftCard:
    groups = Layout("", one.placements, ()).groups.values()
    return DraftCard(
        lot=one.lot,
        groups=[posed({name: shapes.pose(name, one.placements[name].transform) for name in ids}) for ids in groups],
        joins=list(map(join, one.joins)),
    )


def solved(outcome: Changes) -> Solved:
    changed = {name for one in outcome.made + outcome.broken for name in (one.a, one.b)}
    return Solved(
        made=list(map(join, outcome.made)),
        broken=list(map(join, outcome.broken)),
        changed=sorted(changed) if outcome.before.placements else [],
        before=counts(outcome.before),
        after=counts(outcome.after),
        stopped_early=outcome.after.stopped_early,
    )


def counts(layout: Layout) -> Counts:
    sizes, kinds = [len(members) for members in layout.groups.values()], count_joins(layout.joins)
    return Counts(
        joins=kinds.total,
        accepted=kinds.accepted,
        in_loop=kinds.in_loop,
        unsupported=kinds.unsupported,
        doubtful=kinds.doubtful,
        groups=len(sizes) - sizes.count(1),
        alone=sizes.count(1),
        placed=sum(place.chosen for place in layout.places),
    )
