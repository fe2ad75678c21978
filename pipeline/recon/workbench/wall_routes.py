"""The routes for old pictures of the wall."""

from dataclasses import replace

import shapely
from fastapi import APIRouter, HTTPException
from fastapi.responses import Response
from scipy.special import expit

from recon.actions.assemble.old_pictures import load_picture
from recon.arrays import Array
from recon.errors import ReconError
from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.project.references import read_reference
from recon.render.outdated import mark_outdated
from recon.review.fits import MOST_FITS
from recon.workbench import messages, requests, walls
from recon.workbench.messages import Json
from recon.workbench.requests import Bench

_CLOSE = 3.0  # the least support of a fit that is worth snapping to
_MOST_SNAPPED = 5  # of the picked fragments, the largest

routes = APIRouter(prefix="/api/wall")


def _number(layout: Layout, file: str, aligned: bool = True) -> int:
    for number, wall in enumerate(layout.walls):
        if wall.file == file and not (aligned and wall.to_picture is None):
            return number
    raise HTTPException(404)


@routes.get("/picture")
def picture(bench: Bench, file: str, square: bool = True) -> Response:
    layout = bench.snapshot().layout
    wall = layout.walls[_number(layout, file, aligned=False)]
    return Response(walls.wall_picture(wall, load_picture(bench.project.folder, file), square), media_type="image/jpeg")


@routes.post("/place")
def answer(bench: Bench, body: requests.PlaceAnswer) -> Json:
    now = bench.snapshot()
    ((name, pose),) = body.placed(body.poses, now.shapes).items()
    place = walls.place_at(now.layout, _number(now.layout, body.file), now.shapes, name, pose)
    return messages.decision(bench.ledger(body.author).place(name, body.accepted, place=place))


@routes.post("/snap")
def snap(bench: Bench, body: requests.OnWall) -> list[float] | None:
    """The motion that takes the fragments to their nearest fit on the picture."""
    shapes = bench.shapes
    placed, (frames, wall) = body.placed(body.poses, shapes), bench.pictured(body.file)
    motions = []
    for name in sorted(placed, key=lambda name: -shapes.diameter[name])[:_MOST_SNAPPED]:
        turn, shift = placed[name]
        if found := wall.snapped(frames.number[name], Pose(turn, shift / frames.span)):
            motions.append((found[1], _pose(found[0], frames.span) @ placed[name].inverse()))
    support, motion = max(motions, key=lambda one: one[0], default=(0, Pose()))
    return messages.pose(motion) if support > _CLOSE else None


@routes.post("/fits")
def what_fits(bench: Bench, body: requests.AtSpot) -> list[Json]:
    """`poses` are those of the fragments that lie on the wall already."""
    now, (frames, wall), spot = bench.snapshot(), bench.pictured(body.file), complex(*body.point)
    lying, number = body.placed(body.poses, now.shapes), _number(now.layout, body.file)
    left_out = lying.keys() | {one.fragment for one in now.constraints.excluded}
    refused = [one for one in now.constraints.places if not one.accepted and one.picture == body.file]
    fits = []
    for fragment, fit, support in bench.at_spot(
        wall, spot / frames.span, [n for name, n in frames.number.items() if name not in left_out]
    ):
        name, pose = frames.fragments[fragment].id, _pose(fit, frames.span)
        tried = (
            walls.pose_on(now.layout.walls[number], now.shapes, name, one.transform)
            for one in refused
            if one.fragment == name
        )
        covers = now.shapes.polygon(name, pose).dwithin(shapely.Point(body.point), 0.1 * frames.span)
        if (
            covers
            and not any(now.shapes.same_pose(name, name, pose, other) for other in tried)
            and not (lying and any(now.shapes.overlaps(lying, {name: pose})))
        ):
            fits.append({"id": name, "pose": messages.pose(pose), "probability": float(expit(support - wall.choice))})
        if len(fits) == MOST_FITS:
            break
    return fits


@routes.post("/align")
def align(bench: Bench, body: requests.Alignment) -> None:
    folder = bench.project.folder
    _number(bench.snapshot().layout, body.file, aligned=False)
    outline = shapely.Polygon(body.corners if len(body.corners) == 4 else None)
    if body.corners and not (
        outline.is_valid and outline.exterior.is_ccw and outline.equals(outline.convex_hull) and outline.area > 400
    ):
        raise ReconError("Those points are not a rectangle's corners.", "Tap them clockwise, from the top left.")
    corners, size = ([list(corner) for corner in body.corners], list(body.size)) if body.corners else (None, None)
    replace(read_reference(folder, body.file), corners=corners, size=size).save(folder)
    mark_outdated(bench.project.results)


def _pose(fit: Array, span: float) -> Pose:
    return Pose(complex(fit["turn"] / abs(fit["turn"])), complex(fit["shift"] * span))
