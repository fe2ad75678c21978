"""`recon correct`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli import inventory
from recon.cli.common import DEFAULT_PROJECT, Id, ProjectOption, finish_correction, warn

if TYPE_CHECKING:
    from recon.core.names import Names
    from recon.core.statement import Statement

app = typer.Typer(help="Correct what ingest found. Corrections survive a new ingest.", no_args_is_help=True)
app.add_typer(inventory.app)

Ids = Annotated[
    list[str], typer.Argument(metavar="ID...", help="Such as tray_001-03, or inventory numbers.", show_default=False)
]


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
    """Undo every drop, restore, split and redrawn outline in one photo."""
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
