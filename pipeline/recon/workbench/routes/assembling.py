"""Assembling, with every option of the command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from recon.actions.assemble.options import AssembleOptions
from recon.actions.review import Workbench
from recon.actions.reviewing import assembling
from recon.actions.reviewing.uploads import Batch
from recon.core.counting import counted
from recon.errors import ReconError
from recon.review.changes import Changes
from recon.workbench.jobs import Job
from recon.workbench.messages import joins, notices
from recon.workbench.messages.base import Message
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.routes.common import Bench, Caller, Length, Text, Who
from recon.workbench.routes.uploads import BatchName, Upload

routes = APIRouter(prefix="/api")


class Options(BaseModel):
    min_probability: float
    time_limit: Length | None
    exhaustive: bool | None
    fresh: bool
    jobs: Annotated[int, Field(ge=1, le=1024)] | None
    scheduler: Text | None
    ticks: bool
    within: Text | None
    complete: bool
    keeps_rules: bool  # those of the last run
    new_rules: BatchName | None
    pictures: list[Text]  # the files of those that the project has


class Assembly(BaseModel):
    options: Options | None  # by default, those of the last run


class OldPicture(Message):
    file: str
    name: str


class LastOptions(Message):
    options: Options
    pictures: list[OldPicture]


@routes.get("/options")
def last_options(bench: Bench) -> LastOptions:
    last = AssembleOptions.recalled(bench.project.folder)
    plain = {name: getattr(last, name) for name in Options.model_fields if hasattr(last, name)}
    files = [path.name for path in last.references]
    return LastOptions(
        options=Options(**plain, keeps_rules=bool(last.rules), new_rules=None, pictures=files),
        pictures=[OldPicture(file=one.file, name=one.name) for one in assembling.old_pictures(bench)],
    )


@routes.post("/work/assemble")
def assemble(who: Who, body: Assembly) -> JobReport:
    bench, given = who.bench, body.options
    if given is None:
        return assemble_again(who)
    if given.scheduler and not who.is_owner:
        raise HTTPException(403, "A cluster can be named only on the computer that recon runs on.")
    options, rules = _options(bench, given), given.new_rules and Batch(bench.project.folder, given.new_rules)

    def work(job: Job) -> Outcome:
        outcome = _assemble(bench, job, options)
        if rules:
            rules.discard()
        return outcome

    return who.submit("assemble", "Assembling with new options", work, given.new_rules or "")


def assemble_again(who: Caller) -> JobReport:
    bench = who.bench
    return who.submit("assemble", "Assembling", lambda job: _assemble(bench, job, None), once=True)


@routes.post("/work/picture")
def add_picture(who: Who, body: Upload) -> JobReport:
    bench, batch = who.bench, Batch(who.bench.project.folder, body.batch)

    def work(job: Job) -> Outcome:
        last = AssembleOptions.recalled(bench.project.folder)
        try:
            return _assemble(bench, job, replace(last, references=(*last.references, batch.only_file())))
        finally:
            batch.discard()  # the project has kept a copy by now, unless the picture was refused

    return who.submit("assemble", "Placing the fragments on the old picture", work, batch.name)


def _options(bench: Workbench, given: Options) -> AssembleOptions:
    folder = bench.project.folder
    known = {one.file: one.path(folder) for one in assembling.old_pictures(bench)}
    if not known.keys() >= set(given.pictures):
        raise ReconError("One of those old pictures is no longer in the project.", "Reload the page.")
    rules: Path | None = AssembleOptions.recalled(folder).rules if given.keeps_rules else None
    return AssembleOptions(
        **given.model_dump(exclude={"keeps_rules", "new_rules", "pictures"}),
        rules=Batch(folder, given.new_rules).only_file() if given.new_rules else rules,
        references=tuple(known[file] for file in given.pictures),
    )


def _assemble(bench: Workbench, job: Job, options: AssembleOptions | None) -> Outcome:
    def show(changes: Changes) -> None:
        job.outcome = _outcome(changes)

    job.progress("Reading the project", 0, 0)
    changes, warnings = assembling.assemble(bench, options, job.progress, show)
    outcome = _outcome(changes)
    outcome.notices = notices.warnings(warnings, bench.identities.notices, "assemble")
    return outcome


def _outcome(changes: Changes) -> Outcome:
    solved = joins.solved(changes)
    parts = [f"{counted(len(solved.made), 'join')} made"]
    parts += [f"{len(solved.broken)} taken apart"] * bool(solved.broken)
    parts += [f"{solved.after.placed} on the old picture"] * bool(changes.after.walls)
    is_same = changes.before.placements and not (solved.made or solved.broken or changes.after.walls)
    return Outcome(text="The layout is unchanged" if is_same else ", ".join(parts), view="table", solved=solved)
