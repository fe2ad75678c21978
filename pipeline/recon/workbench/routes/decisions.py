"""Making, listing and withdrawing decisions."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from recon.actions.reviewing import deciding
from recon.actions.reviewing.deciding import PosedKind
from recon.workbench.messages import joins
from recon.workbench.messages.base import Message, pose
from recon.workbench.messages.joins import DecisionCard, DecisionScene, DraftCard
from recon.workbench.routes.common import Bench, OnTable, Poses, Text, Who, Whole, matching

routes = APIRouter(prefix="/api")


class Answering(OnTable):
    author: Text = ""  # by default, the name that the page sends with every request
    overrules: list[int] | None = None  # the only decisions that it may replace; without the list, any


class NewDecision(Answering):
    kind: PosedKind
    poses: Annotated[Poses, Field(min_length=1)]
    side: int = 0
    note: Text = ""
    is_answer: bool = False  # to a question, which Undo then brings back


class Withdrawal(BaseModel):
    number: int
    author: Text = ""


class Note(BaseModel):
    number: int
    note: Text
    seen: Text | None = None  # the note that it replaces


class Glued(BaseModel):
    id: Text
    author: Text = ""


class DecisionList(Message):
    decisions: list[DecisionCard]  # the latest first
    total: int


@routes.post("/decisions")
def decide(who: Who, body: NewDecision) -> DecisionCard:
    hand = who.hand(body.author)
    shapes, poses = hand.bench.shapes, body.placed(body.poses, hand.bench)
    a, b = body.poses[0][0], body.poses[-1][0]
    shown = {"question": [a, b, pose(poses[a].inverse() @ poses[b])], "note": body.note} if body.is_answer else None
    saved, _ = deciding.decide(
        hand,
        lambda ledger: deciding.save_posed(ledger, shapes, body.kind, poses, body.side, body.note),
        "queue" if body.is_answer else "table",
        body.overrules,
        shown,
    )
    return joins.decision(saved, who.label)


@routes.get("/decisions")
def list_decisions(
    bench: Bench, count: Annotated[int, Query(ge=1)], past: bool = False, search: str = ""
) -> DecisionList:
    now, wanted = bench.snapshot(), search.strip().casefold()
    found = now.decisions if past else now.in_force
    if wanted:
        named = matching(now.shapes, search)
        found = [one for one in found if named & {*one.ids} or wanted in f"{one.author}\n{one.note}".casefold()]
    lapses = bench.identities.lapses
    cards = [joins.decision(one, bench.label, lapses.get(one.number, "")) for one in found[::-1][:count]]
    return DecisionList(decisions=cards, total=len(found))


@routes.post("/undo")
def withdraw(who: Who, body: Withdrawal) -> DecisionCard:
    return joins.decision(deciding.withdraw(who.hand(body.author), body.number)[0], who.label)


@routes.post("/note")
def note(who: Who, body: Note) -> DecisionCard:
    return joins.decision(deciding.set_note(who.hand(), body.number, body.note, body.seen), who.label)


@routes.post("/glued")
def accept_glued(who: Who, body: Glued) -> DecisionCard:
    return joins.decision(deciding.accept_glued(who.hand(body.author), body.id)[0], who.label)


@routes.get("/conflict")
def conflict(who: Who, wait: bool = True) -> list[DecisionCard]:
    """Without `wait`, only what is known without asking the solver."""
    found = who.bench.conflict(wait)
    return [joins.decision(one, who.label, cause=found.cause) for one in found.decisions] if found else []


@routes.get("/decision")
def decision_scene(bench: Bench, number: Whole) -> DecisionScene:
    now = bench.snapshot()
    for one in now.decisions:
        if one.number == number:
            return joins.decision_scene(one, now.shapes)
    raise HTTPException(404)


@routes.get("/drafts")
def drafts(bench: Bench) -> list[DraftCard]:
    now = bench.snapshot()
    return [joins.draft(one, now.shapes) for one in joins.drafts(now)]
