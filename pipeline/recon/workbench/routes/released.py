"""Routes that earlier releases' pages used, and that today's does not. They answer as they did, for scripts."""

import hashlib
import json
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel

from recon.actions.correct import outlines
from recon.actions.review import Snapshot
from recon.actions.reviewing import correcting
from recon.actions.reviewing.studying import walls_of
from recon.core.photo import Correction
from recon.errors import ContradictionError, ReconError
from recon.project import Project
from recon.workbench.messages import fragments, joins, table
from recon.workbench.messages.base import Message, Posed, posed
from recon.workbench.messages.notices import error_text
from recon.workbench.routes import corrections
from recon.workbench.routes.assembling import assemble_again
from recon.workbench.routes.common import Among, Bench, Point, Text, Who

routes = APIRouter(prefix="/api")


class QuestionsLeft(Message):
    all: int
    promising: int


class State(table.Marks):
    name: str
    folder: str
    author: str
    unit: str
    fragments_version: str
    assembled: bool
    outdated: bool
    questions: list[joins.QuestionCard]
    questions_left: QuestionsLeft
    decisions: list[joins.DecisionCard]
    identity: fragments.IdentityList
    groups: list[list[Posed]]
    arrangement_version: str
    walls: list[table.WallCard]
    drafts: list[joins.DraftCard]


class SolveStatus(Message):
    running: bool
    step: str | None = None
    done: int | None = None
    total: int | None = None
    result: joins.Solved | None = None
    error: str | None = None


class Corrected(BaseModel):
    before: dict[Text, list[tuple[Literal["add", "drop", "restore", "split", "redraw"], Text, list[Point] | None]]]
    after: str


@routes.get("/state")
def state(who: Who, among: Annotated[Among, Query()]) -> State:
    bench = who.bench
    now, known, folder = bench.snapshot(), bench.identities, bench.project.folder.resolve()
    chosen = among.names(now.shapes)
    shown, queue = set(now.shapes.fragments if chosen is None else chosen), now.queue(among=chosen)
    groups = _groups(now, shown)
    return State(
        **dict(table.marks(now, shown)),
        name=folder.name,
        folder=str(folder),
        author=bench.ledger().author,
        unit=now.shapes.plane.unit,
        fragments_version=now.shapes.version,
        assembled=bool(now.layout.placements),
        outdated=now.outdated,
        questions=list(map(joins.question, queue.questions)),
        questions_left=QuestionsLeft(all=queue.left, promising=queue.promising),
        decisions=[joins.decision(one, who.label, known.lapses.get(one.number, "")) for one in now.decisions],
        identity=fragments.identities(known, who.label),
        groups=groups,
        arrangement_version=_digest([now.shapes.version, groups])[:16],
        walls=table.old_pictures(now, walls_of(bench, now), shown),
        drafts=[joins.draft(one, now.shapes) for one in joins.drafts(now) if shown & one.placements.keys()],
    )


def _groups(now: Snapshot, shown: set[str]) -> list[list[Posed]]:
    excluded = {exclusion.fragment for exclusion in now.constraints.excluded}
    members = sorted(map(sorted, now.answered.groups.subsets()), key=lambda ids: (-len(ids), ids[0] in excluded, ids))
    return [posed(now.answered.placed(ids)) for ids in members if shown.intersection(ids)]


@routes.post("/solve", response_model_exclude_none=True)
def solve(who: Who) -> SolveStatus:
    assemble_again(who)
    return solve_status(who)


@routes.get("/solve", response_model_exclude_none=True)
def solve_status(who: Who) -> SolveStatus:
    job = next((job for job in reversed(who.desk.jobs.all) if job.kind == "assemble"), None)
    if job is None:
        return SolveStatus(running=False)
    has_ended, (step, done, total) = job.ended.is_set(), job.stage
    result = job.outcome.solved if job.outcome else None
    if not has_ended:
        return SolveStatus(running=True, step=step or "Starting", done=done, total=total, result=result)
    if isinstance(job.error, ContradictionError):
        return SolveStatus(running=False, error=f"{job.error.problem} Undo one in the notice at the top.")
    return (
        SolveStatus(running=False, error=error_text(job.error))
        if job.error
        else SolveStatus(running=False, result=result)
    )


@routes.post("/corrections")
def correct(who: Who, body: corrections.Correction) -> Corrected:
    """Returns what `undo_correction` takes."""
    project = who.bench.project
    before = _listed(project)
    correcting.correct_outline(who.hand(), body.action, body.id, body.line)
    after = _listed(project)
    changed = {key: before.get(key, []) for key in sorted(before | after) if before.get(key) != after.get(key)}
    return Corrected(before=changed, after=_digest([after.get(key) for key in changed]))


@routes.post("/corrections/undo")
def undo_correction(bench: Bench, body: Corrected) -> None:
    now = _listed(bench.project)
    if _digest([now.get(key) for key in sorted(body.before)]) != body.after:
        raise ReconError("That photo has been corrected again since.", "Put it right under Photos.")
    former = {
        key: [Correction(kind, name, None if points is None else np.array(points)) for kind, name, points in own]
        for key, own in body.before.items()
    }
    outlines.set_corrections(bench.project.folder, former)


@routes.post("/statements")
def say(who: Who, body: corrections.NewStatement) -> list[fragments.StatementCard]:
    return [fragments.statement(one, who.label) for one in correcting.state(who.hand(), body.kind, body.ids)[0]]


@routes.post("/statements/undo")
def unsay(who: Who, body: corrections.Unsaying) -> list[fragments.StatementCard]:
    return [fragments.statement(one, who.label) for one in correcting.unsay(who.hand(), body.numbers)[0]]


def _listed(project: Project) -> dict[str, list]:
    return {
        key: [[one.kind, one.object_id, None if one.points is None else one.points.tolist()] for one in own]
        for key, own in outlines.corrections_of(project).items()
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
