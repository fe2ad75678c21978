"""Restoring a wall, whether it is a blank sheet or an old picture. Points and poses are on the wall."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, HTTPException
from fastapi.responses import Response
from pydantic import BaseModel, Field

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.reviewing.studying import record, walls_of
from recon.actions.reviewing.uploads import Batch
from recon.core.restitution import MarkKind
from recon.errors import ReconError
from recon.geometry.transforms import apply
from recon.project.study import Act
from recon.review.rulings import snap_to_marks
from recon.review.walls import plaque_at
from recon.workbench.messages.base import Message, Posed, PoseNumbers, pose, posed
from recon.workbench.messages.work import Outcome
from recon.workbench.pictures import wall_picture
from recon.workbench.routes.common import Bench, Caller, Length, Number, OnTable, Point, Text, Who, saved
from recon.workbench.routes.common import PoseNumbers as SentPose
from recon.workbench.routes.uploads import BatchName

_SAMPLED_SHARE = 0.012  # of a fragment's width: the reach of a spot whose colour is picked
_MOST_LISTED = 60

routes = APIRouter(prefix="/api/restitution")


class OfWall(BaseModel):
    wall: Text  # its key


class SheetEdit(OfWall):
    """With no key, a new one."""

    name: Text
    width: Length
    height: Length | None
    drawing: BatchName | None


class OfMark(OfWall):
    mark: Text


class MarkEdit(OfMark):
    """With no key, a new one."""

    kind: MarkKind
    box: tuple[Number, Number, Number, Number]
    is_level: bool
    colour: Annotated[str, Field(pattern="^#[0-9a-f]{6}$")]
    reach: Annotated[Number, Field(ge=0)]  # within which its sides go to the ruled lines of the wall's plaques


class OfFragment(BaseModel):
    fragment: Text


class Putting(OfMark, OfFragment):
    """Wherever there is room, and along the mark if one is given."""


class Lying(OfWall, OfFragment, OnTable):
    pose: SentPose
    is_certain: bool = False


class Spot(OfFragment):
    point: Point  # in the fragment's own frame


class ContinuationCard(Message):
    name: str
    poses: list[Posed]
    width: float
    is_whole: bool


def _saved(who: Caller, act: Act) -> Outcome:
    return saved(record(who.hand(), act, "table"))


def _known(who: Caller, fragment: str) -> str:
    if fragment not in who.bench.shapes:
        raise ReconError("That fragment is no longer in the project.", "Reload the page.")
    return fragment


@routes.get("/picture")
def picture(bench: Bench, wall: str) -> Response:
    if not (found := walls_of(bench).find(wall).wall).file:
        raise HTTPException(404)
    return Response(wall_picture(found, load_picture(bench.project.folder, found.file), True), media_type="image/jpeg")


@routes.post("/sheet")
def set_sheet(who: Who, body: SheetEdit) -> Outcome:
    batch = Batch(who.bench.project.folder, body.drawing) if body.drawing else None
    try:
        drawing = batch.only_file() if batch else None
        return _saved(
            who, walls_of(who.bench).set_sheet(body.name, body.width, body.height, drawing, who.name, body.wall)
        )
    finally:
        if batch:
            batch.discard()


@routes.post("/remove")
def remove_sheet(who: Who, body: OfWall) -> Outcome:
    walls = walls_of(who.bench)
    return _saved(who, walls.remove_sheet(walls.find(body.wall), who.name))


@routes.post("/draw")
def draw(who: Who, body: MarkEdit) -> Outcome:
    walls = walls_of(who.bench)
    on = walls.find(body.wall)
    box = walls.on_rulings(on, body.box, body.reach)
    return _saved(who, walls.draw(on, body.kind, box, body.is_level, body.colour, who.name, body.mark))


@routes.post("/erase")
def erase(who: Who, body: OfMark) -> Outcome:
    walls = walls_of(who.bench)
    on = walls.find(body.wall)
    return _saved(who, walls.erase(on, walls.find_mark(on, body.mark), who.name))


@routes.post("/colour")
def pick_colour(who: Who, body: Spot) -> str:
    shapes, name = who.bench.shapes, _known(who, body.fragment)
    cutout, to_cutout = who.bench.cutout(name), shapes.fragments[name].to_cutout @ shapes.to_source[name]
    x, y = np.clip(apply(to_cutout, np.array([body.point]))[0], 0, 1e6).astype(int)
    reach = 1 + round(_SAMPLED_SHARE * max(cutout.shape))
    around = cutout[max(y - reach, 0) : y + reach, max(x - reach, 0) : x + reach]
    if not len(painted := around[around[..., 3] > 200][:, :3]):
        raise ReconError("There is no paint at that spot.", "Tap well inside a fragment.")
    return f"#{bytes(np.median(painted, axis=0).astype(np.uint8)).hex()}"


@routes.post("/snap")
def snap(bench: Bench, body: Lying) -> PoseNumbers | None:
    """The motion that lays the fragment's plaque on the nearest guides."""
    walls, at = walls_of(bench), body.placed([(body.fragment, body.pose)], bench)[body.fragment]
    motion = snap_to_marks(walls.shapes, plaque_at(walls.now, body.fragment, at), walls.find(body.wall).marks)
    return None if motion is None else pose(motion)


@routes.post("/place")
def place(who: Who, body: Lying) -> Outcome:
    with who.bench.changing:
        walls, at = walls_of(who.bench), body.placed([(body.fragment, body.pose)], who.bench)[body.fragment]
        return _saved(who, walls.place(walls.find(body.wall), body.fragment, at, body.is_certain, who.name))


@routes.post("/put")
def put(who: Who, body: Putting) -> Outcome:
    with who.bench.changing:
        walls, name = walls_of(who.bench), _known(who, body.fragment)
        on = walls.find(body.wall)
        at = walls.free_pose(on, name, walls.find_mark(on, body.mark) if body.mark else None)
        return _saved(who, walls.place(on, name, at, False, who.name))


@routes.post("/lift")
def lift(who: Who, body: OfFragment) -> Outcome:
    with who.bench.changing:
        return _saved(who, walls_of(who.bench).lift(_known(who, body.fragment), who.name))


@routes.get("/continuing")
def continuing(bench: Bench, wall: str, mark: str) -> list[ContinuationCard]:
    walls = walls_of(bench)
    on = walls.find(wall)
    return [
        ContinuationCard(
            name=walls.name_of(name),
            poses=posed(walls.now.placed(walls.now.groups.subset(name))),
            width=like.width,
            is_whole=like.is_whole,
        )
        for name, like in walls.continuing(on, walls.find_mark(on, mark))[:_MOST_LISTED]
    ]
