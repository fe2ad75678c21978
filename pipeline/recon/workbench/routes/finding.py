"""Sheets of candidates, pointing, and the layout following the answers."""

from collections.abc import Sequence
from typing import Annotated, Literal

from fastapi import APIRouter, BackgroundTasks
from pydantic import Field

from recon.actions.find.asking import NONE_FOUND, why_not_searched
from recon.actions.review import Snapshot
from recon.actions.reviewing import deciding
from recon.core.position import Position
from recon.errors import ReconError
from recon.geometry.poses import Pose
from recon.review.queue import question_key
from recon.review.round import Stop, plan_round
from recon.review.shapes import carried
from recon.workbench.jobs import Job
from recon.workbench.messages import base, joins
from recon.workbench.messages.base import Message, Posed, pose, posed
from recon.workbench.messages.joins import DecisionCard
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.routes.common import Among, Bench, Length, OnTable, Point, PoseNumbers, Text, Who, as_pose
from recon.workbench.routes.questions import answers_at

_ON_A_SHEET, _POINTED_AT = 12, 3
_MOST_PICTURED = 40  # fragments of a candidate's own group

routes = APIRouter(prefix="/api")


class SheetOf(Among):
    fragment: Text
    spot: Point | None  # in its frame; only the rim within `reach` of it is tried
    reach: Length


class Pointing(OnTable):
    a: Text
    b: Text
    taps: Annotated[list[tuple[Point, Point]], Field(max_length=4)]  # in a's frame, and in b's


class Refusing(OnTable):
    positions: Annotated[list[tuple[Text, Text, PoseNumbers]], Field(min_length=1, max_length=100)]
    kind: Literal["reject", "elsewhere"]  # the second says that they do join, though not like this
    overrules: list[int] | None


class Candidate(Message):
    a: str
    b: str
    pose: base.PoseNumbers  # b's frame to a's
    key: str
    probability: float
    evidence: list[str]
    has_room: bool
    kept_by: int  # the decision that keeps it for trying, or 0
    guests: list[Posed]  # b first, then its group, in the sheet's plane


class Sheet(Message):
    version: str  # of the fragments
    group: list[Posed]  # in the frame of the fragment that was asked about
    candidates: list[Candidate]
    remark: str


class Thought(Message):
    decision: DecisionCard
    text: str


class Following(Message):
    lags: bool  # the layout has yet to follow the decisions, and nothing else has changed
    thoughts: list[Thought]
    in_force: list[int]  # the decisions
    unplaced: list[tuple[str, str]]  # said to join, but not where


@routes.post("/find/sheet")
def sheet(bench: Bench, body: SheetOf) -> Sheet:
    now, name = bench.snapshot(), body.fragment
    if remark := why_not_searched(now, [_known(now, name)]):
        return _sheet(now, name, [], remark)
    stretch = [(name, complex(*body.spot))] if body.spot else []
    return _sheet(now, name, bench.searcher.around(now, name, _ON_A_SHEET, stretch, body.reach, body.names(now.shapes)))


@routes.post("/find/pair")
def pair(bench: Bench, body: Pointing) -> Sheet:
    now, a, b = bench.snapshot(), body.a, body.b
    body.placed([(name, (1, 0, 0, 0)) for name in (a, b)], bench)
    if remark := why_not_searched(now, [a, b]):
        return _sheet(now, a, [], remark)
    if not body.taps:
        return _sheet(now, a, bench.searcher.between(now, a, b, _ON_A_SHEET))
    taps = [((a, complex(*here)), (b, complex(*there))) for here, there in body.taps]
    return _sheet(now, a, bench.searcher.pointed(now, taps, _POINTED_AT))


@routes.get("/find/group")
def group(bench: Bench, fragment: str, afterwards: BackgroundTasks) -> list[Posed]:
    """The page asks for it before any tap, so the search gets ready meanwhile."""
    now = bench.snapshot()
    afterwards.add_task(lambda: bench.searcher.get_ready(now))
    return _group(now, _known(now, fragment))


@routes.post("/find/round")
def guided_round(bench: Bench, body: Among, afterwards: BackgroundTasks) -> list[Stop]:
    """The page asks for it before any sheet, so the search gets ready meanwhile."""
    now = bench.snapshot()
    among, stops = body.names(now.shapes), plan_round(now.layout, now.shapes, now.constraints, now.answered)
    if stops:
        afterwards.add_task(lambda: bench.searcher.get_ready(now))
    return [one for one in stops if among is None or one.fragment in among]


@routes.post("/find/refuse")
def refuse(who: Who, body: Refusing) -> DecisionCard:
    body.placed([(name, at) for a, b, at in body.positions for name in (a, b)], who.bench)
    positions = [(a, b, as_pose(at)) for a, b, at in body.positions]
    saved, step = deciding.refuse_positions(who.hand(), positions, body.kind == "elsewhere", body.overrules)
    return joins.decision(saved, who.label).model_copy(update={"text": step.text})


@routes.get("/following")
def following(who: Who) -> Following:
    now = who.bench.snapshot()
    thoughts = [
        Thought(decision=joins.decision(one, who.label), text=text) for one, text in now.second_thoughts.items()
    ]
    sure = {frozenset((one.a, one.b)) for one in now.layout.joins if not one.doubtful} if now.constraints.joined else ()
    pairs = [(one.fragments[0], one.fragments[1]) for one in now.constraints.joined]
    unplaced = [one for one in pairs if frozenset(one) not in sure and not now.answered.bodies.connected(*one)]
    return Following(lags=now.lags, thoughts=thoughts, in_force=now.constraints.decisions, unplaced=unplaced)


@routes.post("/work/follow")
def follow(who: Who) -> JobReport:
    bench = who.bench

    def work(job: Job) -> Outcome:
        if not bench.snapshot().lags:  # another page has asked too
            return Outcome(text="The layout already follows the answers")
        solved = joins.solved(bench.solve(job.progress))
        return Outcome(text="The layout follows the answers", view="table", solved=solved)

    return who.submit("follow", "Following your answers", work, once=True)


def _known(now: Snapshot, name: str) -> str:
    if name not in now.shapes:
        raise ReconError(f"{name} is no longer a fragment of this project.", "Choose another.")
    return name


def _group(now: Snapshot, name: str, at: Pose = Pose(), most: int | None = None) -> list[Posed]:  # noqa: B008
    """The nearest first, with that fragment at this pose."""
    members = now.answered.nearest(name, most or now.answered.groups.subset_size(name))
    return posed(carried(members, at @ now.answered.poses[name].inverse()))


def _sheet(now: Snapshot, name: str, positions: Sequence[Position], remark: str = "") -> Sheet:
    def candidate(one: Position) -> Candidate:
        at = now.shapes.relative_pose(one.a, one.b, one.transform)
        return Candidate(
            **{field: getattr(one, field) for field in ("a", "b", "probability", "evidence", "has_room")},
            pose=pose(at),
            key=question_key(one.a, one.b, at),
            kept_by=max((said.number for said in answers_at(now, one.a, one.b, at) if said.kind == "maybe"), default=0),
            guests=_group(now, one.b, now.answered.between(name, one.a) @ at, _MOST_PICTURED if one.has_room else 1),
        )

    remark = remark or NONE_FOUND * (not positions)
    return Sheet(
        version=now.shapes.version, group=_group(now, name), candidates=list(map(candidate, positions)), remark=remark
    )
