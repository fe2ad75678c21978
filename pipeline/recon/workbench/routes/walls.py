"""Old pictures of the wall."""

from typing import Annotated

import shapely
from fastapi import APIRouter, HTTPException
from fastapi.responses import Response
from pydantic import BaseModel, Field
from scipy.special import expit

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.reviewing import assembling, deciding
from recon.actions.reviewing.studying import walls_of
from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.review.fits import MOST_FITS
from recon.review.places import place_at, pose_on
from recon.workbench.messages import joins, table
from recon.workbench.messages.base import PoseNumbers, pose
from recon.workbench.messages.joins import DecisionCard
from recon.workbench.messages.table import FitCard, WallCard
from recon.workbench.pictures import wall_picture
from recon.workbench.routes.common import Bench, Length, OnTable, Point, Poses, Text, Who
from recon.workbench.routes.decisions import Answering

_CLOSE = 3.0  # the least support of a fit that is worth snapping to
_MOST_SNAPPED = 5  # of the picked fragments, the largest

routes = APIRouter(prefix="/api/wall")


class OnWall(OnTable):
    file: Text
    poses: Poses


class PlaceAnswer(Answering):
    file: Text
    poses: Annotated[Poses, Field(min_length=1)]
    accepted: bool


class AtSpot(OnWall):
    point: Point


class Alignment(BaseModel):
    file: Text
    corners: list[Point]  # none, to forget it
    size: tuple[Length, Length]


def _number(layout: Layout, file: str, aligned: bool = True) -> int:
    for number, wall in enumerate(layout.walls):
        if wall.file == file and not (aligned and wall.to_picture is None):
            return number
    raise HTTPException(404)


@routes.get("/list")
def list_walls(bench: Bench) -> list[WallCard]:
    now = bench.snapshot()
    return table.old_pictures(now, walls_of(bench, now), now.shapes.fragments)


@routes.get("/picture")
def picture(bench: Bench, file: str, square: bool = True) -> Response:
    layout = bench.snapshot().layout
    wall = layout.walls[_number(layout, file, aligned=False)]
    return Response(wall_picture(wall, load_picture(bench.project.folder, file), square), media_type="image/jpeg")


@routes.post("/place")
def answer(who: Who, body: PlaceAnswer) -> DecisionCard:
    """A decision for each of the fragments, which Undo takes back together. Answers with the first."""
    hand = who.hand(body.author)
    now = hand.bench.snapshot()
    number = _number(now.layout, body.file)
    places = [place_at(now.layout, number, now.shapes, *one) for one in body.placed(body.poses, hand.bench).items()]
    first, step = deciding.answer_places(hand, places, body.accepted, body.overrules)
    card = joins.decision(first, who.label)
    card.text = step.text if len(places) > 1 else card.text
    return card


@routes.post("/snap")
def snap(bench: Bench, body: OnWall) -> PoseNumbers | None:
    """The motion that takes the fragments to their nearest fit on the picture."""
    shapes = bench.shapes
    placed, (frames, wall) = body.placed(body.poses, bench), bench.pictured(body.file)
    motions = []
    for name in sorted(placed, key=lambda name: -shapes.diameter[name])[:_MOST_SNAPPED]:
        turn, shift = placed[name]
        if found := wall.snapped(frames.number[name], Pose(turn, shift / frames.span)):
            motions.append((found[1], _pose(found[0], frames.span) @ placed[name].inverse()))
    support, motion = max(motions, key=lambda one: one[0], default=(0, Pose()))
    return pose(motion) if support > _CLOSE else None


@routes.post("/fits")
def what_fits(bench: Bench, body: AtSpot) -> list[FitCard]:
    """`poses` are those of the fragments that lie on the wall already."""
    now, (frames, wall), spot = bench.snapshot(), bench.pictured(body.file), complex(*body.point)
    lying, number = body.placed(body.poses, bench), _number(now.layout, body.file)
    left_out = lying.keys() | {one.fragment for one in now.constraints.excluded}
    refused = [one for one in now.constraints.places if not one.accepted and one.picture == body.file]
    fits = []
    for fragment, fit, support in bench.at_spot(
        wall, spot / frames.span, [n for name, n in frames.number.items() if name not in left_out]
    ):
        name, at = frames.fragments[fragment].id, _pose(fit, frames.span)
        tried = (
            pose_on(now.layout.walls[number], now.shapes, name, one.transform)
            for one in refused
            if one.fragment == name
        )
        covers = now.shapes.polygon(name, at).dwithin(shapely.Point(body.point), 0.1 * frames.span)
        if (
            covers
            and not any(now.shapes.same_place(at, other) for other in tried)
            and not (lying and any(now.shapes.overlaps(lying, {name: at})))
        ):
            fits.append(FitCard(id=name, pose=pose(at), probability=float(expit(support - wall.choice))))
        if len(fits) == MOST_FITS:
            break
    return fits


@routes.post("/align")
def align(who: Who, body: Alignment) -> None:
    _number(who.bench.snapshot().layout, body.file, aligned=False)
    assembling.align(who.hand(), body.file, body.corners, body.size)


def _pose(fit: Array, span: float) -> Pose:
    return Pose(complex(fit["turn"] / abs(fit["turn"])), complex(fit["shift"] * span))
