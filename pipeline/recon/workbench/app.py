"""The routes put together behind the guard. `python -m recon.workbench.app` prints them as OpenAPI."""

import json
import sys

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp

from recon.errors import ReconError
from recon.workbench.desk import Desk
from recon.workbench.guard import Guard
from recon.workbench.messages.notices import error_text
from recon.workbench.routes import (
    assembling,
    bench_sheet,
    corrections,
    decisions,
    finding,
    history,
    page,
    pictures,
    plaques,
    questions,
    register,
    released,
    restitution,
    results,
    start,
    table,
    uploads,
    walls,
)
from recon.workbench.routes.common import problem

_PARTS = (
    page,
    start,
    uploads,
    pictures,
    corrections,
    assembling,
    questions,
    finding,
    bench_sheet,
    decisions,
    table,
    walls,
    results,
    history,
    register,
    plaques,
    restitution,
)


def create_app(desk: Desk) -> ASGIApp:
    app = _routed()
    app.state.desk = desk
    for kind in (ReconError, OSError):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(RequestValidationError, lambda *_: PlainTextResponse("The request is malformed.", 422))
    return Guard(app, desk.access)


def get_ready(desk: Desk) -> None:
    """Works out what the page will ask for first, while the browser starts."""
    if bench := desk.bench:
        pictures.material_json(desk, bench)
        bench.snapshot().queue(1)


def _routed() -> FastAPI:
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None)
    for part in (*_PARTS, released):
        app.include_router(part.routes)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    """The page gets buttons, and anything else plain words."""
    if "x-recon-tab" in request.headers:
        return JSONResponse(problem(error, request.app.state.desk).model_dump(), 409)
    return PlainTextResponse(error_text(error), 409)


if __name__ == "__main__":
    json.dump(_routed().openapi(), sys.stdout)
