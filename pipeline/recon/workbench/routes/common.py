"""What the routes share: who is asking, what they may send, and how jobs and errors are reported."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, TypeAlias
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Request
from pydantic import AfterValidator, BaseModel, Field

from recon.actions.decide.ledger import AnsweredAlreadyError, default_author
from recon.actions.review import Workbench
from recon.actions.reviewing.steps import Hand
from recon.actions.upkeep.columns import find_column
from recon.core.register import text_of
from recon.errors import ContradictionError, ReconError
from recon.geometry.poses import Pose
from recon.project.history import Step
from recon.review.shapes import Shapes
from recon.workbench.desk import Desk
from recon.workbench.jobs import Job, Work
from recon.workbench.messages import joins
from recon.workbench.messages.notices import error_text, in_page_words
from recon.workbench.messages.work import JobCard, JobReport, Outcome, Problem

UNCHANGING = {"Cache-Control": "private, max-age=31536000, immutable"}  # for addresses that carry a digest
_LONGEST_NAME = 200

Number: TypeAlias = Annotated[float, Field(ge=-1e9, le=1e9, allow_inf_nan=False)]
Length: TypeAlias = Annotated[float, Field(gt=0, le=1e9, allow_inf_nan=False)]
Whole: TypeAlias = Annotated[int, Field(ge=0, le=2**53)]
Point: TypeAlias = tuple[Number, Number]
# JSON can carry half of a surrogate pair, which neither SQLite nor a terminal takes.
Text: TypeAlias = Annotated[str, AfterValidator(lambda text: text.encode(errors="replace").decode())]
PoseNumbers: TypeAlias = tuple[Number, Number, Number, Number]
Poses: TypeAlias = list[tuple[Text, PoseNumbers]]


@dataclass(frozen=True)
class Caller:
    desk: Desk
    name: str
    browser: str
    tab: str
    project: str  # the one that their page shows
    is_owner: bool  # they sit at the computer that recon runs on

    @property
    def bench(self) -> Workbench:
        bench = self.desk.bench
        if bench is None or self.project not in ("", project_id(bench)):
            raise ReconError("The project of this page is not open.", "Reload the page.")
        return bench

    def label(self, name: str) -> str:
        """A script, which names no tab, is given the id beside the inventory number."""
        fragment = self.bench.shapes.fragments.get(name)
        return fragment.label if fragment and not self.tab else self.bench.label(name)

    def hand(self, author: str = "") -> Hand:
        return Hand(self.bench, author.strip() or self.name, self.browser)

    def submit(self, kind: str, title: str, work: Work, uses: str = "", once: bool = False) -> JobReport:
        return job_report(self.desk.jobs.submit(kind, title, self.name, work, uses, once), self.desk)


async def _caller(request: Request) -> Caller:
    desk: Desk = request.app.state.desk
    name, browser, tab, project = (
        unquote(request.headers.get(f"x-recon-{field}", ""))[:_LONGEST_NAME].strip()
        for field in ("name", "browser", "tab", "project")
    )
    is_owner, usual = desk.access.is_owner(request), (desk.bench and desk.bench.author) or desk.author
    return Caller(desk, name or (usual or default_author() if is_owner else "Guest"), browser, tab, project, is_owner)


Who = Annotated[Caller, Depends(_caller)]


async def _bench(who: Who) -> Workbench:
    return who.bench


async def _owner(who: Who) -> Caller:
    if not who.is_owner:
        raise HTTPException(403, "That can be done only on the computer that recon runs on.")
    return who


Bench = Annotated[Workbench, Depends(_bench)]
Owner = Annotated[Caller, Depends(_owner)]


def project_id(bench: Workbench) -> str:
    return hashlib.sha256(ascii(bench.project.folder.resolve()).encode()).hexdigest()[:12]


class OnTable(BaseModel):
    version: str  # of the fragments, whose frames the poses refer to

    def placed(self, poses: Poses, bench: Workbench) -> dict[str, Pose]:
        if not bench.still_holds(self.version, [name for name, _ in poses]):
            raise ReconError("The fragments have changed since this page was loaded.", "Reload it and try again.")
        return {name: as_pose(numbers) for name, numbers in poses}


class Among(BaseModel):
    """With `within`, only the fragments that have `lot` in that column, or as their folder."""

    within: Text | None = None
    lot: Text = ""

    def names(self, shapes: Shapes) -> Collection[str] | None:
        if not self.within:
            return None
        column = find_column(list(shapes.fragments.values()), self.within)
        return {name for name, one in shapes.fragments.items() if text_of(column(one)) == self.lot}


def as_pose(numbers: PoseNumbers) -> Pose:
    turn = complex(*numbers[:2]) or 1
    return Pose(turn / abs(turn), complex(*numbers[2:]))


def matching(shapes: Shapes, search: str) -> set[str]:
    """The fragments with exactly that number or id, if there are any; or else those whose name holds it."""
    wanted = search.strip().casefold()
    names = {name: (name.casefold(), one.inventory.casefold()) for name, one in shapes.fragments.items()}
    exact = {name for name, own in names.items() if wanted in own}
    return exact or {name for name, own in names.items() if any(wanted in one for one in own)}


def saved(step: Step, warnings: Collection[str] = ()) -> Outcome:
    notices = [in_page_words(warning, step.view) for warning in warnings]
    return Outcome(text=f"Saved: {step.text}", view=step.view, notices=notices)


def job_card(job: Job) -> JobCard:
    stage, done, total = job.stage
    plain = {name: getattr(job, name) for name in ("number", "kind", "title", "author", "state", "remark")}
    return JobCard(**plain, stage=stage, done=done, total=total)


def job_report(job: Job, desk: Desk) -> JobReport:
    card = job_card(job)  # first, so that a job which it calls done has its outcome
    return JobReport(**dict(card), outcome=job.outcome, problem=problem(job.error, desk) if job.error else None)


def problem(error: Exception, desk: Desk) -> Problem:
    if isinstance(error, ContradictionError) and error.decisions:
        return Problem(text=f"{error.problem} Undo one in the notice at the top.", buttons=[])
    told = Problem(**dict(in_page_words(error_text(error))))
    if isinstance(error, AnsweredAlreadyError) and desk.bench:
        told.earlier = [joins.decision(one, desk.bench.label) for one in error.earlier]
    return told
