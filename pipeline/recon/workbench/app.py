"""The workbench's routes. They are internal to its page, and change with it.

No route takes a path: a file is served only if the project's database or the page's own folder lists it.
"""

from pathlib import Path
from typing import Annotated

import numpy as np
from fastapi import APIRouter, FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp

from recon.actions.assemble.options import Within
from recon.actions.review import Workbench
from recon.errors import ReconError
from recon.geometry.poses import as_complex, as_points
from recon.geometry.transforms import apply
from recon.review.fits import fits
from recon.workbench import identity, messages, photo_routes, requests, wall_routes, walls
from recon.workbench.guard import Access, Guard
from recon.workbench.job import Job
from recon.workbench.messages import Json
from recon.workbench.ornament import drawing
from recon.workbench.pictures import heightened, picture
from recon.workbench.requests import Bench

# Stated here, because Windows may have other types registered for these endings.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_STATIC = Path(__file__).parent / "static"
_PAGE_FILES = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}
_UNCHANGING = {"Cache-Control": "private, max-age=31536000, immutable"}  # their addresses carry a digest

routes = APIRouter()


def create_app(workbench: Workbench, access: Access) -> ASGIApp:
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None)
    app.state.workbench, app.state.job = workbench, Job()
    app.include_router(routes)
    app.include_router(photo_routes.routes)
    app.include_router(wall_routes.routes)
    for kind in (ReconError, OSError):
        app.add_exception_handler(kind, lambda _, error: PlainTextResponse(str(error), 409))
    app.add_exception_handler(RequestValidationError, lambda *_: PlainTextResponse("The request is malformed.", 422))
    return Guard(app, access)


@routes.get("/")
def index() -> Response:
    return page_file("index.html")


@routes.get("/static/{name:path}")
def page_file(name: str) -> Response:
    if name not in _PAGE_FILES:
        raise HTTPException(404)
    return Response(_PAGE_FILES[name].read_bytes(), media_type=_TYPES[_PAGE_FILES[name].suffix])


@routes.get("/api/fragments")
def fragments(bench: Bench) -> Response:
    shapes = bench.shapes
    described = [messages.fragment(one, shapes) for one in shapes.fragments.values()]
    photos = [messages.photo(one) for one in bench.photos]
    return JSONResponse({"version": shapes.version, "fragments": described, "photos": photos})


@routes.get("/api/state")
def state(bench: Bench, within: Within | None = None, lot: str = "") -> Response:
    """With `within`, only what concerns the fragments whose folder, context or lot is `lot`."""
    now, ledger, folder = bench.snapshot(), bench.ledger(), bench.project.folder.resolve()
    shown = {name for name, one in now.shapes.fragments.items() if not within or getattr(one, within.value) == lot}
    queue, known = now.queue(among=shown), bench.identities
    drafts = [
        one
        for one in now.layout.drafts
        if shown & one.placements.keys() and one.placements.keys() <= now.shapes.fragments.keys()
    ]
    return JSONResponse(
        {
            "name": folder.name,
            "folder": str(folder),
            "author": ledger.author,
            "unit": now.shapes.plane.unit,
            "fragments_version": now.shapes.version,
            "assembled": bool(now.layout.placements),
            "outdated": now.outdated,
            "questions": [messages.question(one) for one in queue.questions],
            "questions_left": {"all": queue.left, "promising": queue.promising},
            "decisions": [
                messages.decision(one) | {"lapse": known.lapses.get(one.number, "")} for one in now.decisions
            ],
            "identity": {
                "notices": list(map(str, known.notices)),
                "questions": list(map(identity.question, known.questions)),
                "glued": list(map(identity.offer, known.glued)),
                "statements": list(map(identity.statement, known.said)),
            },
            **messages.table(now.answered, now.layout, now.shapes, now.constraints, shown),
            "walls": walls.walls_message(now.layout, now.shapes, now.constraints, shown),
            "drafts": [messages.draft(one, now.shapes) for one in drafts],
        }
    )


@routes.get("/api/picture")
def fragment_picture(
    bench: Bench, id: str, size: Annotated[int, Query(ge=16, le=4096)], contrast: Annotated[int, Query(ge=1, le=8)] = 1
) -> Response:
    shapes = bench.shapes
    if id not in shapes:
        raise HTTPException(404)
    png = picture(shapes, shapes.fragments[id], heightened(bench.cutout(id), contrast), size)
    return Response(png, media_type="image/png", headers=_UNCHANGING)


@routes.get("/api/ornament")
def ornament(bench: Bench, id: str) -> Json:
    shapes = bench.shapes
    if id not in shapes:
        raise HTTPException(404)
    return drawing(bench.ornament(id), shapes.to_local[id] @ np.linalg.inv(shapes.fragments[id].to_cutout))


@routes.get("/api/photo")
def photo_preview(bench: Bench, key: str) -> Response:
    for photo in bench.photos:
        if photo.key == key:
            return Response(bench.read(photo.preview), media_type="image/jpeg", headers=_UNCHANGING)
    raise HTTPException(404)


@routes.get("/api/facts")
def facts(bench: Bench) -> Response:
    return PlainTextResponse(bench.read(bench.project.results / "instance.lp"))


@routes.post("/api/decisions")
def decide(bench: Bench, body: requests.NewDecision) -> Json:
    shapes, ledger = bench.shapes, bench.ledger(body.author)
    poses = body.placed(body.poses, shapes)
    a, b = body.poses[0][0], body.poses[-1][0]
    if body.kind == "lock":
        if covered := shapes.covering(poses):
            raise ReconError(f"{covered[0]} and {covered[1]} overlap, so nothing was pinned.", "Move them apart.")
        saved = ledger.lock({name: shapes.transform(name, pose) for name, pose in poses.items()}, body.note)
    elif body.kind == "exclude":
        saved = ledger.exclude(a, body.note)
    elif body.kind == "never":
        saved = ledger.never(a, b, body.note)
    elif body.kind == "together":
        saved = ledger.together(list(poses), body.note)
    elif body.kind == "up":  # as it lies on the table
        foot, head = as_complex(
            apply(np.linalg.inv(shapes.transform(a, poses[a])), as_points(poses[a].shift + np.array([0, -1j])))
        )
        saved = ledger.up(a, complex(head - foot), body.note)
    elif body.kind == "edge":
        saved = ledger.edge(a, body.side, body.note)
    else:
        transform = shapes.relative_transform(a, b, poses[a].inverse() @ poses[b])
        saved = ledger.answer(body.kind, a, b, body.note, transform)
    return messages.decision(saved)


@routes.post("/api/undo")
def undo(bench: Bench, body: requests.Undo) -> Json:
    return messages.decision(bench.ledger(body.author).undo([body.number])[0])


@routes.post("/api/note")
def note(bench: Bench, body: requests.Note) -> Json:
    return messages.decision(bench.ledger().note(body.number, body.note))


@routes.get("/api/conflict")
def conflict(bench: Bench) -> list[Json]:
    found = bench.conflict()
    return [messages.decision(one) | {"cause": found.cause} for one in found.decisions] if found else []


@routes.get("/api/decision")
def decision_scene(bench: Bench, number: int) -> Json:
    now = bench.snapshot()
    for one in now.decisions:
        if one.number == number:
            return messages.decision_scene(one, now.shapes)
    raise HTTPException(404)


@routes.post("/api/snap")
def snap(bench: Bench, body: requests.Snap) -> list[float] | None:
    motion = bench.snap(body.placed(body.moving, bench.shapes), body.placed(body.fixed, bench.shapes))
    return None if motion is None else messages.pose(motion)


@routes.post("/api/fits")
def what_fits(bench: Bench, body: requests.Fits) -> list[Json]:
    now = bench.snapshot()
    target = complex(*body.point) if body.point else body.fragment or ""
    around = body.placed(body.around, now.shapes)
    return [messages.fit(one) for one in fits(now.layout, now.shapes, now.constraints, around, target)]


@routes.post("/api/solve")
def solve(bench: Bench, request: Request) -> Json:
    request.app.state.job.start(lambda progress, show: bench.solve(progress, lambda done: show(messages.solved(done))))
    return solve_status(request)


@routes.get("/api/solve")
def solve_status(request: Request) -> Json:
    return request.app.state.job.poll()


@routes.post("/api/instance")
def save_instance(bench: Bench, body: requests.Drawing) -> Json:
    path, text = bench.save_drawing([np.array(ring, float) for ring in body.rings])
    return {"name": path.name, "path": str(path.resolve()), "text": text}
