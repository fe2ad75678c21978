"""`recon correct`."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli import inventory
from recon.cli.common import DEFAULT_PROJECT, Id, ProjectOption, finish_correction, warn
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.arrays import Points
    from recon.core.names import Names
    from recon.core.statement import Statement

app = typer.Typer(help="Correct what ingest found. Corrections survive a new ingest.", no_args_is_help=True)
app.add_typer(inventory.app)

Ids = Annotated[
    list[str], typer.Argument(metavar="ID...", help="Such as tray_001-03, or inventory numbers.", show_default=False)
]

SamOption = Annotated[
    str | None,
    typer.Option(
        metavar="MODEL",
        envvar="RECON_SAM",
        help="Trace boxes with SAM 2.1: facebook/sam2.1-hiera-tiny, or a folder that holds it. Needs the extra `sam`.",
    ),
]


@app.command()
def add(
    name: Annotated[
        str, typer.Argument(metavar="PHOTO", help="Such as tray_001; or a fragment's id, to mend that one.")
    ],
    at: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="A point on the piece, or on what its outline leaves out.")
    ] = None,
    box: Annotated[list[str] | None, typer.Option(metavar="X,Y,X,Y", help="Two opposite corners round it.")] = None,
    outline: Annotated[
        list[str] | None, typer.Option(metavar="X,Y,X,Y,X,Y...", help="Its whole outline, which is taken as it is.")
    ] = None,
    sam: SamOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Add a fragment that was missed, or mend one that was cut short. Each option may be repeated.

    Places are in the upright photo's pixels, from its top left corner.
    """
    from recon.actions.correct import adding

    wanted = [
        *(_read_points(text, "--outline", "three or more points", range(3, 10**6)) for text in outline or ()),
        *(_read_points(text, "--box", "two corners", range(2, 3)) for text in box or ()),
        *(_read_points(text, "--at", "one point", range(1, 2)) for text in at or ()),
    ]
    if not wanted:
        raise ReconError("No place was given.", "Add --at X,Y, or --box with two corners, such as --box 40,60,200,180.")
    for points in wanted:
        made = adding.add(project, name, points) if len(points) > 2 else adding.trace(project, name, points, sam)
        typer.echo(f"{made.done.capitalize()} {_names(project).label(made.id)}.")
    typer.echo(f"Check it in {project / 'overlays' / made.id.rpartition('-')[0]}.jpg.")
    finish_correction(project)


def _read_points(text: str, option: str, meant: str, counts: range) -> "Points":
    import numpy as np

    with suppress(ValueError):
        points = np.array(re.split(r"[\s,;]+", text.strip()), float).reshape(-1, 2)
        if len(points) in counts:
            return points
    raise ReconError(f'{option} takes {meant}, not "{text}".', "Give each point as X,Y in the photo's pixels.")


@app.command()
def drop(ids: Ids, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Set fragments aside. The name of a photo's overlay stands for all its fragments."""
    from recon.actions.correct import outlines

    _each(outlines.drop, project, ids, "Dropped")


@app.command()
def restore(ids: Ids, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Make fragments of objects that were set aside."""
    from recon.actions.correct import outlines

    _each(outlines.restore, project, ids, "Restored")


def _each(action: Callable[[Path, str], object], project: Path, ids: list[str], done: str) -> None:
    names = _names(project)
    for name in ids:
        action(project, name)
        meant = names.meanings(name)
        typer.echo(f"{done} {names.label(meant[0]) if len(meant) == 1 else name}.")
    finish_correction(project)


def _names(project: Path) -> "Names":
    from recon.project import Project

    with Project.open(project).catalogue() as catalogue:
        return catalogue.names


@app.command()
def reset(
    photo: Annotated[str, typer.Argument(help="The name of the photo's overlay, such as tray_001.")],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Undo every addition, drop, restore, split and redrawn outline in one photo."""
    from recon.actions.correct import outlines

    outlines.reset(project, photo)
    typer.echo(f"{photo} is again as ingest found it.")
    finish_correction(project)


@app.command()
def same(a: Id, b: Id, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Say that two photos show one fragment. Both ids go on working."""
    from recon.actions.correct import sightings

    _stated(project, "Saved", sightings.same(project, a, b))


@app.command()
def different(a: Id, b: Id, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Say that two sightings are two fragments."""
    from recon.actions.correct import sightings

    _stated(project, "Saved", sightings.different(project, a, b))


@app.command()
def back(back: Id, face: Id, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Say that one sighting is the back of another."""
    from recon.actions.correct import sightings

    _stated(project, "Saved", sightings.back(project, back, face))


@app.command()
def broke(
    whole: Id,
    parts: Annotated[
        list[str] | None, typer.Argument(help="The ids of its parts.", show_default="those that ingest found")
    ] = None,
    join: Annotated[bool, typer.Option(help="With --no-join, they were separate pieces that only touched.")] = True,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Say that a fragment has broken. Its parts are pinned together, and take over its decisions."""
    from recon.actions.correct import sightings
    from recon.actions.decide.ledger import default_author

    _stated(project, "Saved", sightings.broke(project, whole, parts or (), join, default_author()))


@app.command()
def use(sighting: Id, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Assemble from this sighting of a fragment. The name of a photo's overlay stands for all in it."""
    from recon.actions.correct import sightings

    _stated(project, "Saved", sightings.use(project, sighting))


@app.command()
def undo(
    numbers: Annotated[list[int] | None, typer.Argument(help="Statement numbers.", show_default="the latest")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Take back what you said with same, different, back, broke or use."""
    from recon.actions.correct import sightings

    _stated(project, "Undid", sightings.undo(project, numbers or []))


@app.command("list")
def list_statements(project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Show each fragment that has several sightings, what you have said of them, and the open questions."""
    from recon.actions.upkeep.wording import describe_statement
    from recon.project import Project

    with Project.open(project).catalogue() as catalogue:
        label = catalogue.names.label
        lines = [
            f"{label(name)}: "
            + ", ".join(
                seen + (" (in use)" if seen == used else " (back)" if seen in catalogue.backs(name) else "")
                for seen in kin
            )
            for name, used in sorted(catalogue.in_use.items())
            if len(kin := catalogue.kin(name)) > 1
        ]
        lines += [f"{one.number:4}  {describe_statement(one, label)}" for one in catalogue.statements if one.by_user]
        lines += (describe_statement(one, label) for one in catalogue.questions())
        if catalogue.questions():
            lines.append(
                "Answer each with `recon correct same`, `back` or `different` and its two ids, or with `broke`."
            )
    typer.echo("\n".join(lines) or "Each fragment has been seen once.")


def _stated(project: Path, verb: str, statements: "list[Statement]") -> None:
    from recon.actions.upkeep.wording import describe_statement

    label = _names(project).label
    for one in statements:
        typer.echo(f"{verb} statement {one.number}: {describe_statement(one, label)}.")
        if verb == "Saved" and one.kind == "same" and one.transform is None:
            warn("The two cannot be aligned, so a position that you accepted on one does not hold for the other.")
        if verb == "Saved" and one.kind == "broke" and one.transform is None:
            warn(f"Where {label(one.other)} lay in the whole is not clear, so `recon assemble` will seek its join.")
    finish_correction(project)
