"""The routes that correct outlines and identities."""

import hashlib
import json
from typing import Annotated

import numpy as np
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import Response

from recon.actions.correct import outlines, sightings
from recon.core.photo import Correction
from recon.errors import ReconError
from recon.project import Project
from recon.workbench import identity, messages, requests
from recon.workbench.messages import Json
from recon.workbench.requests import Bench

routes = APIRouter()


@routes.get("/api/outline")
def exact_outline(bench: Bench, id: str) -> list[list[float]]:
    for found in (found for photo in bench.photos for found in photo.objects):
        if found.id == id:
            return found.outline.tolist()
    raise HTTPException(404)


@routes.get("/api/sighting")
def sighting_picture(bench: Bench, id: str, turn: Annotated[float, Query(ge=-7, le=7)] = 0) -> Response:
    if not (seen := bench.sighting(id)):
        raise HTTPException(404)
    return Response(identity.sighting_picture(*seen, turn), media_type="image/png")


@routes.post("/api/corrections")
def correct(bench: Bench, body: requests.Correction) -> Json:
    """Returns what `undo_correction` takes."""
    line = [np.array(body.points, float).reshape(-1, 2)] if body.action in ("split", "redraw") else []
    before = _listed(bench.project)
    getattr(outlines, body.action)(bench.project.folder, body.id, *line)
    after = _listed(bench.project)
    changed = {key: before.get(key, []) for key in sorted(before | after) if before.get(key) != after.get(key)}
    return {"before": changed, "after": _digest([after.get(key) for key in changed])}


@routes.post("/api/corrections/undo")
def undo_correction(bench: Bench, body: requests.CorrectionUndo) -> None:
    now = _listed(bench.project)
    if _digest([now.get(key) for key in sorted(body.before)]) != body.after:
        raise ReconError("That photo has been corrected again since.", "Put it right under Photos.")
    former = {
        key: [Correction(kind, name, None if points is None else np.array(points)) for kind, name, points in own]
        for key, own in body.before.items()
    }
    outlines.set_corrections(bench.project.folder, former)


def _listed(project: Project) -> dict[str, list]:
    return {
        key: [[one.kind, one.object_id, None if one.points is None else one.points.tolist()] for one in own]
        for key, own in outlines.corrections_of(project).items()
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@routes.post("/api/statements")
def state(bench: Bench, body: requests.NewStatement) -> list[Json]:
    folder, first, last = bench.project.folder, body.ids[0], body.ids[-1]
    if body.kind == "loose":
        stated = sightings.loose(folder, body.ids)
    elif body.kind == "use":
        stated = sightings.use(folder, first)
    else:
        stated = getattr(sightings, body.kind)(folder, first, last)
    return list(map(identity.statement, stated))


@routes.post("/api/statements/undo")
def undo_statements(bench: Bench, body: requests.StatementUndo) -> list[Json]:
    return list(map(identity.statement, sightings.undo(bench.project.folder, body.numbers)))


@routes.post("/api/glued")
def accept_glued(bench: Bench, body: requests.Glued) -> Json:
    ledger = bench.ledger(body.author)
    for offer in ledger.offers_named(body.id):
        return messages.decision(ledger.accept_glued(offer))
    raise ReconError("Those joins are no longer on offer.", "Reload the page.")
