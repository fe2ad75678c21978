"""`recon backup` and `recon restore`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted, warn
from recon.errors import ReconError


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
    for warning in done.warnings:
        warn(warning)
    if done.left_out:
        typer.echo(f"It leaves out {counted(done.left_out, 'photo')} that your folders hold. Keep those too.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `recon backup`.", show_default=False)],
    project: Annotated[Path, typer.Option("--project", help="A new folder, or the damaged project.")] = DEFAULT_PROJECT,
) -> None:
    """Make a project from a backup, or mend a damaged one."""
    from recon.actions import backup as action

    done = action.restore_project(file, project)
    for message in (*done.remarks, *done.failures[:5]):
        warn(str(message))
    if done.damage:
        problems = " ".join(error.problem for error in done.damage[:5])
        raise ReconError(f"{problems} Everything else was restored to {project}.", done.damage[0].remedy)
    steps = "`recon ingest` on your photos, then `recon assemble`" if done.failures else "`recon assemble`"
    typer.echo(f"Restored the project to {project}, and checked it. Run {steps}.")
