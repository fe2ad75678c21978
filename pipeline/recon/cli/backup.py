"""`recon backup` and `recon restore`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted, warn


def backup(
    file: Annotated[
        Path | None, typer.Argument(help="A new zip file, or a folder for it.", show_default="backups/ in the project")
    ] = None,
    with_photos: Annotated[bool, typer.Option("--with-photos", help="Put all the photos in as well.")] = False,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Save your decisions, numbers and corrections in one file."""
    from recon.actions import backup as action

    done = action.backup(project, file, with_photos)
    typer.echo(f"Wrote {done.path}. Keep it on another disk; `recon restore` reads it.")
    if done.left_out:
        typer.echo(f"It leaves out {counted(done.left_out, 'photo')} that your folders hold. Keep those too.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `recon backup`.", show_default=False)],
    project: Annotated[Path, typer.Option("--project", help="A new folder for the project.")] = DEFAULT_PROJECT,
) -> None:
    """Make a project from a backup."""
    from recon.actions import backup as action

    failures = action.restore(file, project)
    for failure in failures[:5]:
        warn(str(failure))
    steps = "`recon ingest` on your photos, then `recon assemble`" if failures else "`recon assemble`"
    typer.echo(f"Restored the project to {project}. Run {steps}.")
