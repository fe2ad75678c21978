"""The light table: how it lies, moving things on it, and finding what fits."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field

from recon.actions.reviewing import arranging
from recon.actions.reviewing.studying import walls_of
from recon.errors import ReconError
from recon.review.fits import fits
from recon.workbench.messages import joins, table
from recon.workbench.messages.base import Message, PoseNumbers, pose
from recon.workbench.messages.table import FitCard, LightTable
from recon.workbench.routes.common import Among, Bench, OnTable, Point, Poses, Text, Who, Whole

routes = APIRouter(prefix="/api")


class Move(OnTable):
    poses: Annotated[Poses, Field(min_length=1)]
    beside: Text | None  # the fragment with whose cluster they lie from now on
    seen: Whole  # the latest move that the page knows of


class Moved(Message):
    move: int


class DraftChoice(BaseModel):
    index: Whole


class Snap(OnTable):
    moving: Annotated[Poses, Field(min_length=1)]
    fixed: Annotated[Poses, Field(min_length=1)]


class Fits(OnTable):
    around: Poses
    fragment: str | None = None
    point: Point | None = None


@routes.get("/table")
def light_table(bench: Bench) -> LightTable:
    now = bench.snapshot()
    return table.light_table(now, walls_of(bench, now), arranging.light_table(bench, now))


@routes.post("/table/move")
def move(who: Who, body: Move) -> Moved:
    beside = body.beside if body.beside and body.beside in who.bench.shapes else None
    return Moved(move=arranging.move(who.hand(), body.placed(body.poses, who.bench), beside, body.seen))


@routes.post("/table/tidy")
def tidy(who: Who, body: Among) -> None:
    shapes = who.bench.shapes
    names = body.names(shapes)
    arranging.tidy(who.hand(), shapes.fragments if names is None else names)


@routes.post("/table/draft")
def lay_draft(who: Who, body: DraftChoice) -> None:
    drafts = joins.drafts(who.bench.snapshot())
    if body.index >= len(drafts):
        raise ReconError("The drafts have changed meanwhile.", "Choose again.")
    arranging.lay_draft(who.hand(), drafts[body.index])


@routes.post("/snap")
def snap(bench: Bench, body: Snap) -> PoseNumbers | None:
    motion = bench.snap(body.placed(body.moving, bench), body.placed(body.fixed, bench))
    return None if motion is None else pose(motion)


@routes.post("/fits")
def what_fits(bench: Bench, body: Fits) -> list[FitCard]:
    now = bench.snapshot()
    target = complex(*body.point) if body.point else body.fragment or ""
    return list(map(table.fit, fits(now.layout, now.shapes, now.constraints, body.placed(body.around, bench), target)))
