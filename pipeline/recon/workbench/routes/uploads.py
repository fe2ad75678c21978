"""Files from the browser: photos, and tables to import. Also the code by which a phone comes in."""

import os
from collections import Counter
from typing import Annotated, BinaryIO

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from recon.actions.ingest.options import IngestOptions, checked_settings
from recon.actions.review import Workbench
from recon.actions.reviewing import correcting, uploads
from recon.actions.reviewing.uploads import Added, Batch, Purpose
from recon.core.counting import counted
from recon.errors import ReconError, some
from recon.files.whole import replacing
from recon.project.imports import Effect, Import, ImportKind
from recon.workbench import serving
from recon.workbench.jobs import Job
from recon.workbench.messages import notices
from recon.workbench.messages.base import Message
from recon.workbench.messages.notices import NoticeCard
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.pictures import qr_code
from recon.workbench.routes.common import Caller, Length, Owner, Text, Who, Whole

_WRITTEN_AT_ONCE = 1 << 20  # bytes
_MOST_CHANGES_SHOWN = 2000

BatchName = Annotated[str, Field(pattern=f"^{uploads.BATCH_NAME}$")]

routes = APIRouter(prefix="/api")


class Limit(Message):
    purpose: Purpose
    bytes: int
    suffixes: list[str]


class Upload(BaseModel):
    batch: BatchName


class NewPhotos(Upload):
    scale_bar: Length | None = None
    px_per_mm: Length | None = None
    backdrop: Text | None = None


class TableChoice(Upload):
    kind: ImportKind
    encoding: Text | None
    erase: bool


class ChangeCard(Message):
    label: str
    column: str
    before: str
    after: str
    effect: Effect


class Preview(Message):
    source: str
    changes: list[ChangeCard]  # what is erased first, then what is replaced
    added: int
    replaced: int
    erased: int
    repeats: int
    notices: list[NoticeCard]


async def receive(request: Request, batch: Batch, name: str) -> None:
    """Streams the body to the disk. The guard has seen to it that its length is stated, and no more is read."""
    path = await run_in_threadpool(batch.place_for, name, int(request.headers["content-length"]))
    try:
        with replacing(path) as scratch, scratch.open("wb") as file:
            held = bytearray()
            async for chunk in request.stream():
                held += chunk
                if len(held) >= _WRITTEN_AT_ONCE:
                    await run_in_threadpool(file.write, held)
                    held = bytearray()
            await run_in_threadpool(_finish, file, held)
    except ClientDisconnect:
        raise ReconError(f"{path.name} did not arrive whole.", "Add it again.") from None


def _finish(file: BinaryIO, rest: bytearray) -> None:
    """In a thread, so that the server goes on answering while the disk catches up."""
    file.write(rest)
    file.flush()
    os.fsync(file.fileno())


@routes.get("/uploads/limits")
def limits() -> list[Limit]:
    allowances = uploads.ALLOWANCES.items()
    return [Limit(purpose=name, bytes=one.most_bytes, suffixes=sorted(one.suffixes)) for name, one in allowances]


@routes.post("/uploads/file")
async def upload(request: Request, who: Who, batch: BatchName, name: Text) -> None:
    into = Batch(who.bench.project.folder, batch)
    if into.purpose == "backup":
        raise HTTPException(404)
    await receive(request, into, name)


@routes.post("/uploads/discard")
def discard(who: Who, body: Upload) -> None:
    if any(job.uses == body.batch for job in who.desk.jobs.unfinished):
        raise ReconError("Those files are being added.", "Stop that first.")
    Batch(who.bench.project.folder, body.batch).discard()


@routes.post("/work/photos")
def add_photos(who: Who, body: NewPhotos) -> JobReport:
    bench, options = who.bench, IngestOptions(body.px_per_mm, body.scale_bar, body.backdrop)
    batch = Batch(bench.project.folder, body.batch)
    checked_settings(options)
    title = f"Adding {counted(len(batch.files()), 'photo')}"
    return who.submit(
        "ingest", title, lambda job: added(bench, uploads.add_photos(batch, options, job.progress)), batch.name
    )


def added(bench: Workbench, done: Added) -> Outcome:
    summary, told = done.summary, [notices.in_page_words(text, "photos") for text in done.unreadable]
    if done.known:
        told.append(notices.in_page_words(f"The project already has {some(done.known)}.", "photos"))
    if summary is None:
        return Outcome(text="No photo was added", notices=told, view="photos")
    found, arrivals = sum(photo.fragments for photo in summary.photos), summary.arrivals
    kinds = {"seen again": arrivals.seen_again, "uncertain": arrivals.uncertain, "backs": arrivals.backs}
    remarks = ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count)
    text = f"Found {counted(found, 'fragment')} in {counted(len(summary.photos), 'photo')}"
    view = f"photos/{summary.photos[0].overlay.stem}" if len(summary.photos) == 1 else "photos"
    told += notices.warnings(summary.warnings, bench.identities.notices, view)
    return Outcome(text=text + (remarks and f" ({remarks})"), notices=told, view=view)


@routes.post("/uploads/preview")
def preview(who: Who, body: TableChoice) -> Preview:
    found = _read_table(who, body, preview=True)
    effects = Counter(change.effect for change in found.changes)
    changes = sorted(found.changes, key=lambda change: ("erased", "replaced", "added").index(change.effect))
    return Preview(
        source=found.source,
        changes=[ChangeCard.model_validate(one, from_attributes=True) for one in changes[:_MOST_CHANGES_SHOWN]],
        added=effects["added"],
        replaced=effects["replaced"],
        erased=effects["erased"],
        repeats=found.repeats,
        notices=list(map(notices.in_page_words, found.warnings)),
    )


@routes.post("/work/import")
def import_table(who: Who, body: TableChoice) -> JobReport:
    def work(_: Job) -> Outcome:
        done = _read_table(who, body, preview=False)
        Batch(who.bench.project.folder, body.batch).discard()
        text = f"Imported {done.source}: {counted(len(done.changes), 'change')}"
        return Outcome(text=text, view="fragments" if body.kind == "inventory" else "decisions")

    return who.submit("import", "Importing a table", work, body.batch)


def _read_table(who: Caller, choice: TableChoice, preview: bool) -> Import:
    file = Batch(who.bench.project.folder, choice.batch).only_file()
    return correcting.read_import(who.hand(), choice.kind, file, choice.encoding, choice.erase, preview)


@routes.get("/phone/addresses")
def phone_addresses(who: Owner) -> list[str]:
    access = who.desk.access
    return [serving.address(access, name) + "#camera" for name in serving.network_names()] if access.token else []


@routes.get("/phone/code")
def phone_code(who: Owner, index: Whole) -> Response:
    addresses = phone_addresses(who)
    if index >= len(addresses):
        raise HTTPException(404)
    return Response(qr_code(addresses[index]), media_type="image/png")
