"""Plaques, the project's title, and what is published of them."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from recon.actions.reviewing import studying
from recon.actions.study.material import rename_in_results
from recon.actions.study.naming import edit_imprint, edit_plaque
from recon.core.counting import counted
from recon.core.plaques import Plaque
from recon.geometry.poses import Pose
from recon.render.exports.plate_options import PlateOptions
from recon.render.exports.request import ExportRequest, Format, Paper
from recon.workbench.jobs import Job
from recon.workbench.messages import notices, work
from recon.workbench.messages.base import Message, Posed, posed
from recon.workbench.messages.work import JobReport, Outcome
from recon.workbench.routes.common import Bench, Text, Who, saved

routes = APIRouter(prefix="/api")


class PlaqueCard(Message):
    number: int  # its own for ever, and not its group's
    name: str
    former: list[str]
    absorbed: list[str]  # the names of the plaques that have joined it
    parted_from: str | None
    decor: str
    description: str
    poses: list[Posed]  # upright
    says_up: list[str]  # the fragments of which the user has said which way is up


class PlaqueList(Message):
    site: str
    title: str
    author: str
    plaques: list[PlaqueCard]
    come_apart: list[tuple[list[str], str]]  # the names of each, and one of its fragments


class PlaqueEdit(BaseModel):
    fragment: Text
    words: dict[Literal["name", "decor", "description"], Text]


class ImprintEdit(BaseModel):
    words: dict[Literal["site", "title", "author"], Text]


class Publication(BaseModel):
    format: Literal["catalogue", "plates", "restitution"]
    ending: Literal["pdf", "tif", "svg"]  # a catalogue is a PDF and a workbook
    plaques: list[Text]  # a fragment of each
    walls: list[Text]
    paper: Paper | None
    page: Text
    scale: Text
    dpi: Literal[300, 600]
    caption: Text
    loose: bool


@routes.get("/plaques")
def list_plaques(bench: Bench) -> PlaqueList:
    from recon.actions.study.figures import plaque_figures, reading_order

    now = bench.snapshot()
    walls, ups = studying.walls_of(bench, now), {up.fragment for up in now.constraints.ups}
    finds, plaques = walls.finds, walls.plaques
    groups = [finds.group_of[one.members[0]] for one in plaques.standing if one.members[0] in now.layout.placements]
    upright = {
        piece.fragment.id: now.shapes.pose(piece.fragment.id, piece.to_plane @ piece.fragment.to_cutout)
        for figure in plaque_figures(finds, plaques, groups)
        for piece in figure.scene.pieces
    }

    def card(one: Plaque) -> PlaqueCard:
        parent = plaques.every.get(one.lineage.parted_from)
        return PlaqueCard(
            number=one.number,
            name=one.name,
            former=one.names[1:],
            absorbed=[name for other in plaques.absorbed_by(one) for name in other.names[:1]],
            parted_from=parent.name if parent else None,
            decor=one.said.decor,
            description=one.said.description,
            poses=posed({name: upright.get(name, Pose()) for name in one.members}),
            says_up=sorted(ups.intersection(one.members)),
        )

    return PlaqueList(
        **vars(walls.study.imprint),
        plaques=[card(one) for one in sorted(plaques.standing, key=lambda one: reading_order(one.name))],
        come_apart=[
            (one.names, one.members[0]) for one in plaques.every.values() if one.members and not plaques.heir(one)
        ],
    )


@routes.post("/plaques/edit")
def edit(who: Who, body: PlaqueEdit) -> Outcome:
    bench, hand, words = who.bench, who.hand(), {str(key): text for key, text in body.words.items()}
    act = edit_plaque(studying.finds_of(bench, bench.snapshot()), body.fragment, words, hand.name)
    outcome = saved(studying.record(hand, act, "plaques"))

    def rename(job: Job) -> Outcome:
        is_shown = rename_in_results(bench.project.folder, job.progress)
        return Outcome(text=f"The report {'has' if is_shown else 'will have'} the new name", view="plaques")

    if "name" in words:
        who.submit("names", "Writing the new name into the report", rename, once=True)
    return outcome


@routes.post("/plaques/imprint")
def set_imprint(who: Who, body: ImprintEdit) -> Outcome:
    hand, words = who.hand(), {str(key): text for key, text in body.words.items()}
    act = edit_imprint(studying.finds_of(hand.bench, hand.bench.snapshot()), words, hand.name)
    return saved(studying.record(hand, act, "publish"))


@routes.post("/work/publish")
def publish(who: Who, body: Publication) -> JobReport:
    from recon.actions import export as action  # slow to import

    bench = who.bench
    folder, options = bench.project.folder, PlateOptions(body.scale, body.page, body.dpi, body.caption, body.loose)
    out = None if body.format == "catalogue" else folder / "exports" / f"{body.format}.{body.ending}"
    chosen = tuple(body.plaques), tuple(body.walls)
    request = ExportRequest(
        Format(body.format), out, paper=body.paper, plaques=chosen[0], walls=chosen[1], plate=options
    )
    request.check()

    def run(job: Job) -> Outcome:
        with bench.solving():  # it brings the layout up to date first
            done = action.export(folder, request, job.progress)
        return Outcome(
            text=f"Exported {done.files[0].name if len(done.files) == 1 else counted(len(done.files), 'file')}",
            notices=notices.warnings(done.warnings, (), "publish"),
            files=[work.file(path, folder) for path in done.files],
            view="publish",
        )

    return who.submit("publish", f"Making the {body.format}", run)
