"""The commands of `recon correct` that change numbers, contexts, lots and notes."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, EncodingOption, Id, ProjectOption, finish_correction, warn
from recon.cli.imports import PreviewOption, report_import
from recon.errors import ReconError

app = typer.Typer()


@app.command()
def inventory(
    table: Annotated[Path, typer.Argument(help="An .xlsx or CSV file with the columns fragment, inventory and more.")],
    project: ProjectOption = DEFAULT_PROJECT,
    encoding: EncodingOption = None,
    preview: PreviewOption = False,
    erase: Annotated[bool, typer.Option(help="Whether an empty cell erases what the project has.")] = True,
) -> None:
    """Give fragments their inventory numbers, contexts and notes."""
    from recon.actions.correct.inventory import import_inventory

    done = import_inventory(project, table, encoding, preview=preview, erase=erase)
    report_import(done, preview)
    if done.number:
        typer.echo(f"Fragments annotated: {done.fragments}.")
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
    done = set_number(project, fragment, number)
    earlier = f" It had {done.before}." if done.before not in ("", number) else ""
    typer.echo(f"{done.fragment} now has {f'the number {number}' if number else 'no number'}.{earlier}")
    for warning in done.warnings:
        warn(warning)
    finish_correction(project)
