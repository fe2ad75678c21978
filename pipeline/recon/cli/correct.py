"""`recon correct`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, warn

app = typer.Typer(help="Correct what ingest found. Corrections survive a new ingest.", no_args_is_help=True)

Ids = Annotated[list[str], typer.Argument(metavar="ID...", help="Such as tray_001-03.", show_default=False)]
_NEXT = "Run `recon assemble` to bring the results up to date."


@app.command()
def drop(ids: Ids, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Set fragments aside. The name of a photo's overlay stands for all its fragments."""
    from recon.actions import corrections

    _each(corrections.drop, project, ids, "Dropped")


@app.command()
def restore(ids: Ids, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Make fragments of objects that were set aside."""
    from recon.actions import corrections

    _each(corrections.restore, project, ids, "Restored")


def _each(action: Callable[[Path, str], None], project: Path, ids: list[str], done: str) -> None:
    for name in ids:
        action(project, name)
        typer.echo(f"{done} {name}.")
    typer.echo(_NEXT)


@app.command()
def reset(
    photo: Annotated[str, typer.Argument(help="The name of the photo's overlay, such as tray_001.")],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Undo every drop, restore, split and redrawn outline in one photo."""
    from recon.actions import corrections

    corrections.reset(project, photo)
    typer.echo(f"{photo} is again as ingest found it.\n{_NEXT}")


@app.command()
def inventory(
    table: Annotated[Path, typer.Argument(help="A CSV with the columns fragment, inventory, context and note.")],
    project: ProjectOption = DEFAULT_PROJECT,
    encoding: Annotated[str | None, typer.Option(help="The table's code page, such as cp1253, if not UTF-8.")] = None,
) -> None:
    """Give fragments their inventory numbers, contexts and notes."""
    from recon.actions.inventory import import_inventory

    summary = import_inventory(project, table, encoding)
    for message in summary.warnings:
        warn(message)
    typer.echo(f"Fragments annotated: {summary.fragments}.\n{_NEXT}")
