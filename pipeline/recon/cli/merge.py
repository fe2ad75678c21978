"""`recon merge`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted, finish_correction, progress_bar, warn

_TAKE_HELP = "Settle the disagreement with this code by the other copy's word; may be repeated. `all` settles them all."


def merge(
    other: Annotated[Path, typer.Argument(help="A colleague's project folder or backup.", show_default=False)],
    take: Annotated[list[str] | None, typer.Option(metavar="CODE", help=_TAKE_HELP, show_default=False)] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Bring in the photos, register and decisions of another copy of the project."""
    from recon.actions.merge import steps

    with progress_bar() as progress:
        done, _ = steps.merge(project, other, take or (), progress=progress)
    for warning in done.warnings:
        warn(warning)
    typer.echo(f"{done.summary}.")
    if done.disagreements:
        typer.echo(
            f"The two copies have {counted(len(done.disagreements), 'disagreement')}. Your own word stands in each:"
        )
        typer.echo("\n".join(f"  {'      ' if one.remedy else one.code}  {one}" for one in done.disagreements))
        typer.echo("To take theirs instead, merge again with --take and the code at the start of its line.")
    if done.changed:
        finish_correction(project)
