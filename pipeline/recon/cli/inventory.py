"""The commands of `recon correct` that change the finds register."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, EncodingOption, Id, ProjectOption, finish_correction, warn
from recon.cli.imports import PreviewOption, report_import
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.project.imports import Import

app = typer.Typer()


@app.command()
def inventory(
    table: Annotated[Path, typer.Argument(help="An .xlsx or CSV file with a column fragment, and any others.")],
    project: ProjectOption = DEFAULT_PROJECT,
    encoding: EncodingOption = None,
    preview: PreviewOption = False,
    erase: Annotated[bool, typer.Option(help="Whether an empty cell erases what the project has.")] = True,
) -> None:
    """Import the finds register: inventory numbers, contexts, and any other columns."""
    from recon.actions.correct.inventory import import_inventory

    done = import_inventory(project, table, encoding, preview=preview, erase=erase)
    report_import(done, preview)
    if done.number:
        typer.echo(f"Fragments annotated: {done.fragments}.")
        finish_correction(project)


@app.command("set")
def set_cells(
    column: Annotated[str, typer.Argument(help="A heading of the register, or a new one.", show_default=False)],
    value: Annotated[str, typer.Argument(help='The value; "" erases.', show_default=False)],
    fragments: Annotated[list[str], typer.Argument(help="Ids or inventory numbers.", show_default=False)],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Set one column of the register for some fragments."""
    from recon.actions.correct import cells

    _report(cells.set_cells(project, fragments, column, value), project)


@app.command()
def axis(
    name: Annotated[str, typer.Argument(help="An id from an overlay, or a whole photo's name.", show_default=False)],
    degrees: Annotated[float, typer.Argument(help="Clockwise from the photo's x axis.", min=0, max=360)],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Give the direction of reed imprints or smoothing marks, as a photo of faces or of backs shows it."""
    import numpy as np

    from recon.actions.correct.cells import draw_axis

    line = np.array([[0, 0], [np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]])
    _report(draw_axis(project, [name], line), project)


def _report(done: "Import", project: Path) -> None:
    report_import(done, preview=False)
    if done.number:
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
