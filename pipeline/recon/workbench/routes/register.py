"""The finds register: sorting and describing fragments, quantities, the archive, and merging a colleague's copy."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from recon.actions.register import quantities, sorting
from recon.actions.reviewing import registering
from recon.actions.reviewing.uploads import Batch
from recon.core.register import text_of
from recon.files.output import output_file
from recon.files.whole import SCRATCH_PREFIX
from recon.project.imports import Import
from recon.render.exports.request import ExportRequest, Format
from recon.render.shortlist import status
from recon.workbench.jobs import Job
from recon.workbench.messages import notices, work
from recon.workbench.messages.base import Message
from recon.workbench.messages.work import DisagreementCard, JobReport, MergeCard, Outcome
from recon.workbench.routes.common import Bench, Point, Text, Who
from recon.workbench.routes.uploads import Upload

routes = APIRouter(prefix="/api")


class Cells(BaseModel):
    heading: Text
    values: list[tuple[Text, Text]]  # a fragment's id, and its cell


class Axis(BaseModel):
    sightings: Annotated[list[Text], Field(min_length=1)]
    line: tuple[Point, Point]


class Counting(BaseModel):
    by: list[Text]


class RegisterExport(Counting):
    format: Literal["register", "quantities"]
    file: Literal["workbook", "commas", "semicolons"]


class Merging(Upload):
    take: list[Text]


class QuantityCard(Message):
    values: list[str]
    fragments: int
    area_mm2: float | None
    weight_g: float | None
    without_scale: list[str]
    without_weight: int


class ContextJoin(Message):
    a: str
    b: str
    status: str


class QuantityList(Message):
    by: list[str]
    rows: list[QuantityCard]
    total: QuantityCard
    between_contexts: list[ContextJoin]


@routes.get("/likeness")
def likeness(bench: Bench, id: str) -> list[str]:
    """The ids, from the most like this fragment to the least."""
    if id not in (fragments := bench.shapes.fragments):
        raise HTTPException(404)
    return sorting.rank_by_likeness(list(fragments.values()), fragments[id])


@routes.get("/lots")
def suggested_lots(bench: Bench) -> list[tuple[str, str]]:
    now = bench.snapshot()
    return list(sorting.sort_by_look(list(now.shapes.fragments.values()), now.layout).items())


@routes.post("/work/cells")
def set_cells(who: Who, body: Cells) -> JobReport:
    hand, values = who.hand(), dict(body.values)
    return who.submit("correction", "Saving", lambda _: _saved(*registering.fill_column(hand, body.heading, values)))


@routes.post("/work/axis")
def draw_axis(who: Who, body: Axis) -> JobReport:
    hand, line = who.hand(), np.array(body.line)
    return who.submit("correction", "Saving", lambda _: _saved(*registering.draw_axis(hand, body.sightings, line)))


def _saved(text: str, done: Import) -> Outcome:
    return Outcome(text=text, notices=notices.warnings(done.warnings, (), "fragments"), view="fragments")


@routes.post("/quantities")
def count(bench: Bench, body: Counting) -> QuantityList:
    def card(one: quantities.Quantity) -> QuantityCard:
        return QuantityCard.model_validate(vars(one) | {"values": list(map(text_of, one.values))})

    now = bench.snapshot()
    fragments = list(now.shapes.fragments.values())
    counted, joins = quantities.count_by(fragments, body.by), now.layout.joins
    return QuantityList(
        by=list(counted.by),
        rows=list(map(card, counted.rows)),
        total=card(counted.total),
        between_contexts=[
            ContextJoin(a=one.a, b=one.b, status=status(one))
            for one in quantities.joins_between_contexts(joins, fragments)
        ],
    )


@routes.post("/work/register-export")
def export_table(who: Who, body: RegisterExport) -> JobReport:
    from recon.actions.export import export  # slow to import

    bench, folder = who.bench, who.bench.project.folder
    out = folder / "exports" / f"{body.format}.{'xlsx' if body.file == 'workbook' else 'csv'}"
    request = ExportRequest(Format(body.format), out, semicolons=body.file == "semicolons", by=tuple(body.by))

    def run(job: Job) -> Outcome:
        with bench.solving():
            done = export(folder, request, job.progress)
        return _exported(folder, done.files, done.warnings, "quantities" if body.format == "quantities" else "archive")

    return who.submit(body.format, f"Exporting the {body.format}", run)


@routes.post("/work/archive")
def export_archive(who: Who) -> JobReport:
    """As one zip file, which a browser can save."""
    from recon.actions.export import export  # slow to import

    bench, folder = who.bench, who.bench.project.folder
    out = folder / "exports" / "archive.zip"

    def run(job: Job) -> Outcome:
        with output_file(out) as scratch, TemporaryDirectory(prefix=SCRATCH_PREFIX, dir=out.parent) as temporary:
            with bench.solving():
                done = export(folder, ExportRequest(Format.archive, Path(temporary, "archive")), job.progress)
            job.progress("Packing", 0, 0)
            shutil.make_archive(str(scratch.with_suffix("")), "zip", temporary, "archive")
        return _exported(folder, [out], done.warnings, "archive")

    return who.submit("archive", "Making the archive", run)


def _exported(folder: Path, files: list[Path], warnings: list[str], view: str) -> Outcome:
    cards = [work.file(path, folder) for path in files]
    return Outcome(
        text=f"Exported {files[0].name}", notices=notices.warnings(warnings, (), view), files=cards, view=view
    )


@routes.post("/work/merge")
def merge(who: Who, body: Merging) -> JobReport:
    """The upload is kept for as long as there are disagreements to settle."""
    hand, batch = who.hand(), Batch(who.bench.project.folder, body.batch)
    file = batch.only_file()

    def run(job: Job) -> Outcome:
        done = registering.merge_backup(hand, file, body.take, job.progress)
        if not done.disagreements and not body.take:
            batch.discard()
        listed = [DisagreementCard.model_validate(one, from_attributes=True) for one in done.disagreements]
        merged = MergeCard(batch=batch.name, source=file.name, disagreements=listed)
        return Outcome(text=done.summary, notices=notices.warnings(done.warnings, (), ""), view="merge", merged=merged)

    return who.submit("merge", f"Merging {file.name}", run, batch.name)
