"""The one Undo, the history behind it, and watching and stopping jobs."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from recon.actions.reviewing import undoing
from recon.project.history import STEPS_KEPT, Step
from recon.workbench.jobs import Job
from recon.workbench.messages import work
from recon.workbench.messages.work import JobReport, Outcome, StepCard
from recon.workbench.routes.common import Caller, Who, Whole, job_report

_LONGEST_WAIT_SECONDS = 1

routes = APIRouter(prefix="/api")


class Numbered(BaseModel):
    number: Whole


def step_card(step: Step, who: Caller, can_undo: bool) -> StepCard:
    is_here = any(one.browser == step.browser for one in who.desk.people.here())
    return work.step(step, can_undo, step.browser != who.browser and (step.author != who.name or is_here))


@routes.get("/history")
def history(who: Who, count: Annotated[int, Query(ge=1, le=STEPS_KEPT + 100)]) -> list[StepCard]:
    return [step_card(step, who, undoing.can_undo(who.bench, step)) for step in who.bench.history.latest(count)]


@routes.post("/history/undo")
def undo(who: Who, body: Numbered) -> JobReport:
    """By the number that the page was shown, so that it never takes back anything else."""
    hand = who.hand()
    step = undoing.find_step(hand.bench, body.number)

    def take_back(_: Job) -> Outcome:
        undoing.undo(hand, step.number)
        shown = {name: step.details[name] for name in ("question", "note") if "question" in step.details}
        return Outcome(text=f"Undone: {step.text}", view=step.view, **shown)

    if undoing.KINDS[step.kind].takes_lock:
        return who.submit("undo", "Undoing", take_back)
    return job_report(who.desk.jobs.do_at_once("undo", "Undoing", who.name, take_back), who.desk)


@routes.post("/history/pass")
def pass_over(who: Who, body: Numbered) -> None:
    undoing.pass_over(who.hand(), body.number)


@routes.get("/job")
def job(who: Who, number: Whole, wait: bool = False) -> JobReport:
    """With `wait`, it answers as soon as the job ends, or else after a second."""
    found = who.desk.jobs.numbered(number)
    found.ended.wait(_LONGEST_WAIT_SECONDS * wait)
    return job_report(found, who.desk)


@routes.post("/job/stop")
def stop(who: Who, body: Numbered) -> JobReport:
    return job_report(who.desk.jobs.stop(body.number), who.desk)
