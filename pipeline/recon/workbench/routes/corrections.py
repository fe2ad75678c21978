"""Correcting outlines, scales, identities and numbers. Each needs the project's lock, so each is a job."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel, Field

from recon.actions.correct.photos import find_bar
from recon.actions.reviewing import correcting, deciding
from recon.actions.reviewing.correcting import OutlineAction, StatementAction
from recon.actions.reviewing.steps import Hand
from recon.actions.upkeep.notice import Action
from recon.errors import ReconError, some
from recon.project.history import Step
from recon.workbench.jobs import Job
from recon.workbench.messages import fragments
from recon.workbench.messages.base import Message
from recon.workbench.messages.notices import Button, NoticeCard
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.routes.common import Bench, Length, Point, Text, Who, Whole, saved

Names = Annotated[list[Text], Field(min_length=1)]

routes = APIRouter(prefix="/api")


class Correction(BaseModel):
    action: OutlineAction
    id: Text
    points: list[Point] = Field(default_factory=list)
    seen: str | None = None  # the object's state, as the page shows it

    @property
    def line(self) -> np.ndarray:
        return np.array(self.points, float).reshape(-1, 2)


class Addition(BaseModel):
    id: Text  # of a photo, or of the fragment to mend
    points: Annotated[list[Point], Field(min_length=1)]  # a tap, two corners of a box, or a whole outline


class ScaleByBar(BaseModel):
    keys: Names
    block_mm: Length | None = None  # without it, only rulers count


class ScaleByPoints(BaseModel):
    keys: Names  # the points lie in the first
    ends: tuple[Point, Point]
    length_mm: Length


class Backs(BaseModel):
    key: Text
    backs: bool


class NewStatement(BaseModel):
    kind: StatementAction
    ids: Names


class Unsaying(BaseModel):
    numbers: Annotated[list[Whole], Field(min_length=1)]


class Numbering(BaseModel):
    id: Text
    number: Annotated[Text, Field(max_length=200)]
    seen: Text


class Mending(BaseModel):
    action: Action
    arguments: Names


class BarCard(Message):
    ends: tuple[Point, Point]
    blocks: int
    is_ruler: bool  # whose blocks are its centimetres


@routes.post("/work/outline")
def correct_outline(who: Who, body: Correction) -> JobReport:
    hand = who.hand()
    return who.submit(
        "correction",
        "Correcting an outline",
        lambda _: saved(correcting.correct_outline(hand, body.action, body.id, body.line, body.seen)),
    )


@routes.post("/work/add")
def add_outline(who: Who, body: Addition) -> JobReport:
    hand, points = who.hand(), np.array(body.points, float)
    return who.submit(
        "correction", "Tracing an outline", lambda _: saved(correcting.add_outline(hand, body.id, points, who.desk.sam))
    )


@routes.get("/bar")
def scale_bar(bench: Bench, key: str) -> BarCard | None:
    bar = find_bar(bench.project.photo(key))
    if bar is None:
        return None
    ends = (bar.start.real, bar.start.imag), (bar.end.real, bar.end.imag)
    return BarCard(ends=ends, blocks=bar.blocks, is_ruler=bool(bar.block_mm))


@routes.post("/work/scale-by-bar")
def scale_by_bar(who: Who, body: ScaleByBar) -> JobReport:
    hand = who.hand()

    def work(job: Job) -> Outcome:
        step, without = correcting.scale_by_bar(hand, body.keys, body.block_mm, job.progress)
        outcome = saved(step)
        if without:
            sought = "scale bar" if body.block_mm else "ruler"
            button = Button(label="Set it by two points", view=f"photos/{without[0]}/scale")
            outcome.notices = [NoticeCard(text=f"No {sought} was found in {some(without)}.", buttons=[button])]
        return outcome

    return who.submit("correction", "Setting the scale", work)


@routes.post("/work/scale-by-points")
def scale_by_points(who: Who, body: ScaleByPoints) -> JobReport:
    hand, ends = who.hand(), np.array(body.ends)
    return who.submit(
        "correction",
        "Setting the scale",
        lambda job: saved(correcting.scale_by_points(hand, body.keys, ends, body.length_mm, job.progress)),
    )


@routes.post("/work/backs")
def name_backs(who: Who, body: Backs) -> JobReport:
    hand = who.hand()
    return who.submit("correction", "Naming backs", lambda _: saved(correcting.name_backs(hand, body.key, body.backs)))


@routes.get("/identity")
def identity(bench: Bench) -> fragments.IdentityList:
    return fragments.identities(bench.identities, bench.label)


@routes.post("/work/statement")
def state(who: Who, body: NewStatement) -> JobReport:
    hand = who.hand()
    return who.submit("correction", "Saving", lambda _: saved(correcting.state(hand, body.kind, body.ids)[1]))


@routes.post("/work/unsay")
def unsay(who: Who, body: Unsaying) -> JobReport:
    hand = who.hand()
    return who.submit("correction", "Undoing", lambda _: saved(correcting.unsay(hand, body.numbers)[1]))


@routes.post("/work/number")
def set_number(who: Who, body: Numbering) -> JobReport:
    hand = who.hand()
    return who.submit(
        "correction", "Saving a number", lambda _: saved(*correcting.set_number(hand, body.id, body.number, body.seen))
    )


@routes.post("/work/mend")
def mend(who: Who, body: Mending) -> JobReport:
    """Does what a notice's button says."""
    hand = who.hand()
    return who.submit("correction", "Saving", lambda _: saved(_mend(hand, body.action, body.arguments)))


def _mend(hand: Hand, action: Action, arguments: list[str]) -> Step:
    first, no_line = arguments[0], np.empty((0, 2))
    match action:
        case "correct drop":
            return correcting.correct_outline(hand, "drop", first, no_line)
        case "correct restore":
            return correcting.correct_outline(hand, "restore", first, no_line)
        case "correct reset":
            return correcting.correct_outline(hand, "reset", first, no_line)
        case "correct number":
            return correcting.set_number(hand, first, arguments[-1])[0]
        case "correct number --clear":
            return correcting.set_number(hand, first, "")[0]
        case "decide undo" if first.isdecimal():
            return deciding.withdraw(hand, int(first))[1]
        case "decide glued":
            return deciding.accept_glued(hand, first)[1]
        case "decide glued --no":
            offers = hand.bench.ledger().offers_named(first)
            return correcting.state(hand, "loose", offers[0].sightings if offers else [first])[1]
    if action not in _STATEMENTS:
        raise ReconError("That cannot be done from here.", "Reload the page.")
    return correcting.state(hand, _STATEMENTS[action], arguments)[1]


_STATEMENTS: dict[str, StatementAction] = {
    "correct use": "use",
    "correct same": "same",
    "correct different": "different",
    "correct back": "back",
    "correct broke": "broke",
    "correct broke --no-join": "parted",
}
