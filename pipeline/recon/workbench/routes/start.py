"""The start page. Only the computer that recon runs on may use these routes, since they show its folders."""

import os
from dataclasses import replace
from pathlib import Path

from fastapi import APIRouter, Request
from pydantic import BaseModel

from recon.actions.ingest.options import IngestOptions
from recon.actions.reviewing import projects
from recon.actions.reviewing.uploads import Added, Batch
from recon.project import Project
from recon.running.resources import bundled
from recon.workbench.jobs import Job
from recon.workbench.messages import notices
from recon.workbench.messages.base import Message
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.routes.assembling import assemble_again
from recon.workbench.routes.common import Owner, Text
from recon.workbench.routes.uploads import BatchName, added, receive

SAMPLE_SCANS, SAMPLE_BAR_MM = "data/sample/scans", 10

routes = APIRouter(prefix="/api/start")


class FolderCard(Message):
    name: str
    path: str
    is_project: bool


class Start(Message):
    recent: list[FolderCard]
    parent: str  # for a new project
    name: str


class Browsed(Message):
    folder: FolderCard
    above: str | None
    inside: list[FolderCard]
    places: list[FolderCard]


class Existing(BaseModel):
    path: Text


class NewProject(BaseModel):
    parent: Text
    name: Text


class Restoring(NewProject):
    batch: BatchName


def _card(folder: Path) -> FolderCard:
    return FolderCard(name=folder.name or str(folder), path=str(folder), is_project=projects.is_project(folder))


@routes.get("")
def start(who: Owner) -> Start:
    suggested = who.desk.suggested
    if suggested is None or projects.is_project(suggested):
        parent = projects.usual_parent()
        suggested = parent / projects.free_name(parent, "recon-project")
    recent = [card for card in map(_card, who.desk.recent.folders()) if card.is_project]
    return Start(recent=recent, parent=str(suggested.resolve().parent), name=suggested.resolve().name)


@routes.get("/folders")
def browse(_: Owner, path: Text) -> Browsed:
    given = Path(path.replace("\0", "")).expanduser().absolute()
    folder = next(one for one in (given, *given.parents) if os.path.isdir(one) or one == one.parent)
    return Browsed(
        folder=_card(folder),
        above=None if folder.parent == folder else str(folder.parent),
        inside=list(map(_card, projects.subfolders(folder))),
        places=list(map(_card, projects.starting_places())),
    )


@routes.post("/open")
def open_project(who: Owner, body: Existing) -> None:
    who.desk.refuse_while_busy()
    who.desk.open(Path(body.path.replace("\0", "")))


@routes.post("/new")
def new_project(who: Owner, body: NewProject) -> None:
    who.desk.refuse_while_busy()
    who.desk.open(Project.create_or_open(projects.new_folder(Path(body.parent), body.name)).folder)


@routes.post("/sample")
def open_sample(who: Owner, body: Existing) -> None:
    """In a new project in that folder."""
    from recon.actions.ingest.steps import ingest  # slow to import

    new_project(who, NewProject(parent=body.path, name=projects.free_name(Path(body.path), "recon-sample")))
    who = replace(who, project="")
    bench, options = who.bench, IngestOptions(scale_bar=SAMPLE_BAR_MM)

    def work(job: Job) -> Outcome:
        return added(bench, Added(ingest([bundled(SAMPLE_SCANS)], bench.project.folder, options, job.progress), [], []))

    who.submit("ingest", "Adding the sample's photos", work)
    assemble_again(who)


@routes.post("/backup")
async def upload_backup(request: Request, who: Owner, parent: Text, folder: Text, batch: BatchName, name: Text) -> None:
    """Into the folder of the project that it is to become."""
    who.desk.refuse_while_busy()
    await receive(request, Batch(projects.new_folder(Path(parent), folder, restoring=True), batch), name)


@routes.post("/restore")
def restore(who: Owner, body: Restoring) -> JobReport:
    from recon.actions.backup import restore_project  # slow to import

    who.desk.refuse_while_busy()
    batch = Batch(projects.new_folder(Path(body.parent), body.name, restoring=True), body.batch)

    def work(job: Job) -> Outcome:
        job.progress("Unpacking and checking", 0, 0)
        try:
            done = restore_project(batch.only_file(), batch.project)
        finally:
            batch.discard()
        who.desk.open(batch.project)
        told = notices.warnings([*map(str, (*done.failures, *done.damage)), *done.remarks], (), "photos")
        return Outcome(text="The project is restored", notices=told, view="photos")

    return who.submit("restore", "Restoring the backup", work)


@routes.post("/quit")
def stop_recon(who: Owner) -> None:
    who.desk.refuse_while_busy()
    who.desk.stop()
