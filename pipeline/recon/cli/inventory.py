"""The commands of `recon correct` that change numbers, contexts, lots and notes."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, EncodingOption, Id, ProjectOption, finish_correction, warn
from recon.errors import ReconError

app = typer.Typer()


@app.command()
def inventory(
    table: Annotated[Path, typer.Argument(help="An .xlsx or CSV file with the columns fragment, inventory and more.")],
    project: ProjectOption = DEFAULT_PROJECT,
    encoding: EncodingOption = None,
) -> None:
    """Give fragments their inventory numbers, contexts and notes."""
    from recon.actions.correct.inventory import import_inventory

    summary = import_inventory(project, table, encoding)
    for message in summary.warnings:
        warn(message)
    typer.echo(f"Fragments annotated: {summary.fragments}.")
    finish_correction(project)


@app.command()
def number(
    fragment: Id,
    number: Annotated[str, typer.Argument(help="Its inventory number.", show_default=False)] = "",
    clear: Annotated[bool, typer.Option("--clear", help="Take its number away.")] = False,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Give one fragment its inventory number."""
    from recon.actions.correct.inventory import set_number

    if clear == bool(number.strip()):
        raise ReconError(f"It is not clear what number {fragment} should have.", "Give either a number or --clear.")
    typer.echo(f"{set_number(project, fragment, number)} now has {f'the number {number}' if number else 'no number'}.")
    finish_correction(project)
