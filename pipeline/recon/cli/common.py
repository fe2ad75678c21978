"""Options and output that the commands share. Imports stay light, so that `recon --help` answers at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from recon.running.progress import Progress

DEFAULT_PROJECT = Path("recon-project")


def _project_here(context: typer.Context, folder: Path) -> Path:
    """A command that is run inside a project, and names none, means that one."""
    source = context.get_parameter_source("project")
    if source is None or source.name != "DEFAULT" or _is_project(folder):
        return folder
    here = Path.cwd()
    return next((around for around in (here, *here.parents) if _is_project(around)), folder)


def _is_project(folder: Path) -> bool:
    """Even one that has lost its database, lest a second project be started inside it."""
    return any((folder / name).is_file() for name in ("project.sqlite", "decisions.sqlite", "seal-of-project.txt"))


ProjectOption = Annotated[Path, typer.Option("--project", callback=_project_here, help="The project folder.")]
Id = Annotated[str, typer.Argument(help="An id from an overlay, or an inventory number.", show_default=False)]
EncodingOption = Annotated[
    str | None, typer.Option("--encoding", help="The code page of a CSV file that is not UTF-8, such as cp1253.")
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", min=1, help="How many processor cores to use.", show_default="all")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]


def warn(message: str) -> None:
    typer.echo(f"Warning: {message}", err=True)


def finish_correction(project: Path) -> None:
    from recon.actions.upkeep.notices import notices
    from recon.project import Project

    for notice in notices(Project.open(project)):
        warn(notice)
    typer.echo("Run `recon assemble` to bring the results up to date.")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and one line for each step in a log."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn())
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
        task = display.add_task("Starting", total=None)
        logged: set[str] = set()

        def show(step: str, done: int, total: int) -> None:
            display.update(task, description=step, completed=done, total=total)
            if not console.is_terminal and step not in logged:
                logged.add(step)
                typer.echo(f"{step}...", err=True)

        yield show


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
