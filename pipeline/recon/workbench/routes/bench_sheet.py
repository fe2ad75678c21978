"""The bench sheet: making it, and listing its positions as the paper does, for the answers."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from recon.core.counting import counted
from recon.workbench.jobs import Job
from recon.workbench.messages import work
from recon.workbench.messages.base import Message, PoseNumbers, pose
from recon.workbench.messages.work import FileCard, JobReport, Outcome
from recon.workbench.routes.common import Among, Bench, Who
from recon.workbench.routes.questions import answers_at

routes = APIRouter(prefix="/api")


class BenchRequest(Among):
    best: Annotated[int, Field(ge=1, le=1000)] | None  # pairs; by default, what was kept for trying


class BenchRow(Message):
    mark: str
    a: str
    b: str
    pose: PoseNumbers
    answers: list[str]  # the kinds of those in force
    seen: list[int]  # their numbers, and those of the "maybe" answers, which a new answer may replace
    is_settled: bool


class BenchList(Message):
    version: str  # of the fragments
    kept: int  # positions that are now kept for trying
    rows: list[BenchRow]  # of the last sheet
    files: list[FileCard]


@routes.get("/bench")
def last_sheet(bench: Bench) -> BenchList:
    from recon.actions.find import bench_sheet  # slow to import

    now, folder, rows = bench.snapshot(), bench.project.folder, []
    joined = {frozenset(one.fragments) for one in now.constraints.joined}
    for mark, one in bench_sheet.last_bench_sheet(bench):
        answers = answers_at(now, one.a, one.b, one.pose)
        kinds: list[str] = [answer.kind for answer in answers if answer.kind != "maybe"]
        is_settled = bool(kinds) or now.answered.bodies.connected(one.a, one.b)
        kinds += ["join"] * (frozenset((one.a, one.b)) in joined)
        seen = [answer.number for answer in answers]
        rows.append(
            BenchRow(mark=mark, a=one.a, b=one.b, pose=pose(one.pose), answers=kinds, seen=seen, is_settled=is_settled)
        )
    paths = (folder / "exports" / name for name in (bench_sheet.PDF, bench_sheet.WORKBOOK))
    files = [work.file(path, folder) for path in paths if path.exists()]
    return BenchList(version=now.shapes.version, kept=len(bench_sheet.kept_for_trying(now)), rows=rows, files=files)


@routes.post("/work/bench")
def make_sheet(who: Who, body: BenchRequest) -> JobReport:
    from recon.actions.find.bench_sheet import make_bench_sheet  # slow to import

    bench = who.bench

    def run(job: Job) -> Outcome:
        made = make_bench_sheet(bench, None, body.best, body.names(bench.shapes), job.progress)
        text = f"The bench sheet has {counted(made.pairs, 'pair')} on {counted(made.pages, 'page')}"
        return Outcome(text=text, files=[work.file(path, bench.project.folder) for path in made.files], view="bench")

    return who.submit("bench", "Making the bench sheet", run)
