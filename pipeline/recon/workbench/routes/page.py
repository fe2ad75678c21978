"""The page's own files, and what it asks all the time: what has changed, who is here, and what to do next."""

import hashlib
from itertools import islice
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import HTMLResponse, Response
from pydantic import BaseModel, Field

from recon.actions.review import Workbench
from recon.actions.reviewing import undoing, uploads
from recon.core.counting import counted
from recon.project.database import FILE_NAME
from recon.project.study import study_version
from recon.render.outdated import is_marked_outdated
from recon.workbench.messages import joins, notices
from recon.workbench.messages.base import Message
from recon.workbench.messages.notices import Button, NoticeCard
from recon.workbench.messages.work import JobCard, StepCard
from recon.workbench.routes.common import Caller, Text, Who, job_card, project_id
from recon.workbench.routes.history import step_card
from recon.workbench.routes.pictures import material_json

# Stated here, because Windows may have other types registered for these endings.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_STATIC = Path(__file__).parents[1] / "static"
_PAGE_FILES = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}

routes = APIRouter()


class Heartbeat(BaseModel):
    question: list[Text] = Field(max_length=2)  # the fragments of the one that this window shows
    upload: Text  # the batch that it is sending


class Versions(Message):
    """Each changes with what it names, so the page knows what to ask for again."""

    material: str
    layout: str
    decisions: str
    history: str
    study: str


class OpenProject(Message):
    id: str
    name: str
    versions: Versions
    undo: StepCard | None
    news: StepCard | None  # the last step of a colleague who is here


class Pulse(Message):
    run: str
    project: OpenProject | None
    name: str
    is_owner: bool
    is_on_network: bool
    others: list[str]  # the names of the other people who are here
    jobs: list[JobCard]


class Overview(Message):
    assembled: bool
    outdated: bool
    counts: joins.Counts
    decisions: int  # in force
    identity_questions: int
    has_drafts: bool
    has_exports: bool
    notices: list[NoticeCard]


@routes.get("/", include_in_schema=False)
async def index() -> Response:
    """It names every script, or the browser would find them one level of imports at a time."""
    scripts = "".join(
        f'<link rel="modulepreload" href="/static/{name}">' for name in _PAGE_FILES if name.endswith(".js")
    )
    return HTMLResponse(_PAGE_FILES["index.html"].read_text(encoding="utf-8").replace("</head>", f"{scripts}</head>"))


@routes.get("/static/{name:path}", include_in_schema=False)
async def page_file(name: str) -> Response:
    if name not in _PAGE_FILES:
        raise HTTPException(404)
    return Response(_PAGE_FILES[name].read_bytes(), media_type=_TYPES[_PAGE_FILES[name].suffix])


@routes.post("/api/pulse")
def pulse(who: Who, body: Heartbeat) -> Pulse:
    """It reads no fragments, so it answers at once during any work."""
    desk, bench = who.desk, who.desk.bench
    with desk.people.hearing(who.tab, who.browser, who.name) as (window, others):
        window.question, window.upload = window.question or frozenset(body.question), body.upload
    jobs = list(map(job_card, desk.jobs.all))  # before the versions, which then have all that a finished job did
    return Pulse(
        run=desk.run,
        project=_open_project(bench, who) if bench else None,
        name=who.name,
        is_owner=who.is_owner,
        is_on_network=desk.access.token is not None,
        others=sorted({one.browser: one.name for one in others if one.is_here and one.browser != who.browser}.values()),
        jobs=jobs,
    )


@routes.post("/api/leave")
def leave(who: Who) -> None:
    who.desk.people.forget(who.tab)


@routes.get("/api/overview")
def overview(who: Who) -> Overview:
    bench = who.bench
    material_json(who.desk, bench)  # no view shows without that, so the notices must not slow it
    now, known, exports = bench.snapshot(), bench.identities, bench.project.folder / "exports"
    return Overview(
        assembled=bool(now.layout.placements),
        outdated=now.outdated or is_marked_outdated(bench.project.results),
        counts=joins.counts(now.layout),
        decisions=len(now.in_force),
        identity_questions=len(known.questions) + len(known.glued),
        has_drafts=bool(joins.drafts(now)),
        has_exports=exports.is_dir() and any(exports.iterdir()),
        notices=[*_waiting_photos(who), *map(notices.notice, known.notices)],
    )


def _open_project(bench: Workbench, who: Caller) -> OpenProject:
    folder, decided = bench.project.folder, [(one.status, one.note) for one in bench.stored_decisions.all()]
    versions = Versions(
        material=_stamp(folder / FILE_NAME),
        layout=_stamp(bench.project.results / "layout.json"),
        decisions=hashlib.sha256(ascii(decided).encode()).hexdigest()[:16],
        history=bench.history.version(),
        study=study_version(folder),
    )
    is_shown = who.project in ("", project_id(bench))
    step = undoing.next_to_undo(who.hand()) if is_shown else None
    undo = step_card(step, who, can_undo=True) if step else None
    colleagues = {one.browser for one in who.desk.people.here()} - {who.browser}
    theirs = (step for browser in colleagues for step in islice(bench.history.done(browser), 1))
    last = max(theirs, key=lambda step: step.number, default=None)
    news = step_card(last, who, can_undo=False) if last else None
    return OpenProject(id=project_id(bench), name=folder.resolve().name, versions=versions, undo=undo, news=news)


def _stamp(path: Path) -> str:
    return f"{(status := path.stat()).st_mtime_ns} {status.st_size}" if path.exists() else ""


def _waiting_photos(who: Caller) -> list[NoticeCard]:
    """Those whose tab was closed before they had all come, or whose job was stopped."""
    in_hand = {job.uses for job in who.desk.jobs.unfinished} | {one.upload for one in who.desk.people.here()}
    return [
        NoticeCard(
            text=f"An upload of {counted(len(files), 'photo')}, such as {files[0].name}, has not been added.",
            buttons=[
                Button(label="Add it now", action="add upload", arguments=[batch.name]),
                Button(label="Discard it", action="discard upload", arguments=[batch.name]),
            ],
        )
        for batch in uploads.batches(who.bench.project.folder)
        if batch.purpose in ("faces", "backs") and batch.name not in in_hand and (files := batch.files())
    ]
