"""What leaves the project: the report, exports, backups, the marker sheet, and facts for the solver."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import FileResponse, PlainTextResponse, Response, StreamingResponse
from pydantic import BaseModel

from recon.actions.review import Workbench
from recon.core.counting import counted
from recon.render.exports.request import ExportRequest, Format, Labels, Paper
from recon.workbench.jobs import Job
from recon.workbench.messages import notices, work
from recon.workbench.messages.base import Message
from recon.workbench.messages.work import FileCard, JobReport, Outcome
from recon.workbench.routes.common import Bench, Point, Who, Whole

_FOLDERS = ("exports", "backups")
_READ_AT_ONCE = 1 << 20  # bytes
_REPORT_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".csv": "text/csv",
    ".json": "application/json",
    ".lp": "text/plain",
}
_REPORT_HEADERS = {
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads allow-modals allow-popups; "
    "default-src 'self' 'unsafe-inline' data:; connect-src 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "cross-origin",
    "Referrer-Policy": "no-referrer",
}

routes = APIRouter()


class Export(BaseModel):
    format: Format
    groups: list[Whole]
    mirror: bool
    paper: Paper | None
    semicolons: bool
    labels: Labels | None
    one_file: bool  # for all the groups


class Backup(BaseModel):
    with_photos: bool


class Drawing(BaseModel):
    rings: list[list[Point]]


class SavedDrawing(Message):
    name: str
    path: str
    text: str


class GroupCard(Message):
    number: int
    members: list[str]


class Results(Message):
    report: str | None  # its address
    folder: str | None  # of the project, for the computer that it is on
    groups: list[GroupCard]  # of two or more
    files: list[FileCard]  # the latest first


@routes.get("/api/results")
def results(who: Who) -> Results:
    bench = who.bench
    folder, groups = bench.project.folder, bench.snapshot().layout.groups
    has_report = (bench.project.results / "report.html").is_file()
    return Results(
        report=f"{who.desk.access.report_path}report.html" if has_report else None,
        folder=str(folder.resolve()) if who.is_owner else None,
        groups=[GroupCard(number=number, members=members) for number, members in groups.items() if len(members) > 1],
        files=[work.file(path, folder) for path in sorted(_files(bench).values(), key=lambda p: -p.stat().st_mtime)],
    )


@routes.post("/api/work/export")
def export(who: Who, body: Export) -> JobReport:
    from recon.actions import export as action  # slow to import

    bench = who.bench
    folder, plain = bench.project.folder, body.model_dump(exclude={"groups", "one_file"})
    request = ExportRequest(**plain, groups=tuple(body.groups))
    if body.one_file:
        request = replace(request, out=folder / "exports" / f"groups{request.ending}")
    request.check()

    def run(job: Job) -> Outcome:
        with bench.solving():  # it brings the layout up to date first
            done = action.export(folder, request, job.progress)
        pages = f", {counted(done.pages, 'page')}. Print it at actual size (100%), never with “fit to page”"
        return Outcome(
            text=f"Exported {done.files[0].name if len(done.files) == 1 else counted(len(done.files), 'file')}"
            + pages * bool(done.pages),
            notices=notices.warnings(done.warnings, (), "results"),
            files=[work.file(path, folder) for path in done.files],
            view="results",
        )

    return who.submit("export", f"Exporting as {body.format.upper()}", run)


@routes.post("/api/work/backup")
def back_up(who: Who, body: Backup) -> JobReport:
    from recon.actions import backup as action  # slow to import

    folder = who.bench.project.folder

    def run(job: Job) -> Outcome:
        job.progress("Checking and packing", 0, 0)
        done = action.backup(folder, folder / "backups", body.with_photos)
        left_out = f"It leaves out {counted(done.left_out, 'photo')} that your folders hold. Keep those too."
        return Outcome(
            text="The backup is made. Save it on another disk",
            notices=notices.warnings([*done.warnings, *[left_out] * bool(done.left_out)], (), "results"),
            files=[work.file(done.path, folder)],
            view="results",
        )

    return who.submit("backup", "Backing up", run)


@routes.get("/api/file")
def download(bench: Bench, path: str) -> Response:
    """A PDF opens in the browser, to be printed."""
    if (file := _files(bench).get(path)) is None:
        raise HTTPException(404)
    if file.suffix == ".pdf":
        return FileResponse(file, media_type="application/pdf", filename=file.name, content_disposition_type="inline")
    return FileResponse(file, media_type="application/octet-stream", filename=file.name)


@routes.get("/api/files")
def download_several(who: Who, job: Whole) -> Response:
    """Those that a job has made, as one zip file."""
    outcome, known = who.desk.jobs.numbered(job).outcome, _files(who.bench)
    files = [known[one.path] for one in (outcome.files if outcome else ()) if one.path in known]
    headers = {"Content-Disposition": 'attachment; filename="exports.zip"'}
    return StreamingResponse(_zipped(files), media_type="application/zip", headers=headers)


@routes.get("/report/{key}/{name:path}", include_in_schema=False)
def report(who: Who, key: str, name: str) -> Response:
    results = who.bench.project.results.resolve()
    path, is_plain = results / name, re.fullmatch(r"([\w-]+/)?\w[\w.-]*", name)
    if key != who.desk.access.report_key or not is_plain or path.suffix not in _REPORT_TYPES:
        raise HTTPException(404)
    if not (path.resolve().is_relative_to(who.bench.project.folder.resolve()) and path.is_file()):
        raise HTTPException(404)
    return FileResponse(path, media_type=_REPORT_TYPES[path.suffix], headers=_REPORT_HEADERS)


@routes.get("/api/sheet")
def marker_sheet(paper: Literal["a4", "a3", "letter"], colour: Annotated[str, Query(max_length=40)]) -> Response:
    from recon.ingest.colour.names import parse_colour
    from recon.ingest.scale.marker_sheet import PAPERS
    from recon.ingest.scale.sheet_pdf import sheet_pdf  # slow to import

    headers = {"Content-Disposition": 'inline; filename="marker-sheet.pdf"'}
    return Response(sheet_pdf(PAPERS[paper], parse_colour(colour)), media_type="application/pdf", headers=headers)


@routes.get("/api/facts")
def facts(bench: Bench) -> Response:
    return PlainTextResponse(bench.read(bench.project.results / "instance.lp"))


@routes.post("/api/instance")
def save_instance(bench: Bench, body: Drawing) -> SavedDrawing:
    path, text = bench.save_drawing([np.array(ring, float) for ring in body.rings])
    return SavedDrawing(name=path.name, path=str(path.resolve()), text=text)


def _files(bench: Workbench) -> dict[str, Path]:
    """A project may come from someone else, and hold a link that leads out of it."""
    folder = bench.project.folder
    found = (path for name in _FOLDERS for path in (folder / name).glob("[!.]*") if path.is_file())
    inside = (path for path in found if path.resolve().is_relative_to(folder.resolve()))
    return {path.relative_to(folder).as_posix(): path for path in inside}


class _Pipe(io.RawIOBase):
    """Holds what is written until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, content: Any) -> int:
        self._held += content
        return len(content)

    def take(self) -> bytes:
        taken, self._held = bytes(self._held), bytearray()
        return taken


def _zipped(files: list[Path]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        for path in files:
            with path.open("rb") as source, archive.open(zipfile.ZipInfo.from_file(path, path.name), "w") as member:
                while chunk := source.read(_READ_AT_ONCE):
                    member.write(chunk)
                    yield pipe.take()
    yield pipe.take()
