"""`recon imports`, and how the commands that import a table show what it changes."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted, finish_correction, warn

if TYPE_CHECKING:
    from recon.project.imports import Change, Import

app = typer.Typer(help="See what imported tables changed, and undo them.", no_args_is_help=True)

PreviewOption = Annotated[bool, typer.Option("--preview", help="List all that would change, and change nothing.")]
_Number = Annotated[int | None, typer.Argument(help="An import's number.", show_default="the latest")]
_LISTED = {"erased": 50, "replaced": 50, "added": 5}  # what is lost matters most


@app.command("list")
def list_imports(project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Show every table that has been imported."""
    from recon.actions import imports

    lines = [
        f"{one.number:4}  {one.source}  ({datetime.fromisoformat(one.time).astimezone():%Y-%m-%d %H:%M}): "
        f"{counted(len(one.changes), 'change')} to the {one.kind}{'  [undone]' * one.undone}"
        for one in imports.list_imports(project)
    ]
    typer.echo("\n".join(lines) or "No table has been imported.")


@app.command()
def show(number: _Number = None, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """List all that one import changed."""
    from recon.actions.imports import find_import

    done = find_import(project, number)
    typer.echo(f"Import {done.number} was of {done.source}{', and has been undone' * done.undone}.")
    _list_changes(done, everything=True)


@app.command()
def undo(number: _Number = None, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Put back what an import changed. What you have changed again since stays."""
    from recon.actions.imports import undo_import

    done = undo_import(project, number)
    for warning in done.warnings:
        warn(warning)
    typer.echo(f"Undid import {done.number}, of {done.source}.")
    _list_changes(done)
    finish_correction(project)


def report_import(done: "Import", preview: bool) -> None:
    for warning in done.warnings:
        warn(warning)
    _list_changes(done, everything=preview, verb="Would be {}" if preview else "{}")
    if not done.changes:
        typer.echo(f"{done.source} changes nothing.")
    elif preview:
        typer.echo("This was a preview, and nothing has changed. Leave out --preview to import.")
    else:
        typer.echo(f"This is import {done.number}. `recon imports undo {done.number}` takes it back.")


def _list_changes(done: "Import", everything: bool = False, verb: str = "{}") -> None:
    for effect, most in _LISTED.items():
        if changes := [change for change in done.changes if change.effect == effect]:
            listed = changes if everything else changes[:most]
            typer.echo(f"{verb.format(effect).capitalize()} ({len(changes):,}):")
            typer.echo("\n".join(map(_line, listed)))
            if rest := len(changes) - len(listed):
                typer.echo(f"  and {rest:,} more, which `recon imports show {done.number}` lists")


def _line(change: "Change") -> str:
    before, after = (f'"{" ".join(text.split())}"' for text in (change.before, change.after))
    values = {"erased": before, "replaced": f"{before} by {after}", "added": after}[change.effect]
    column = f"decision {change.decision}" if change.column == "decision" and change.decision else change.column
    return f"  {change.label}: {column} {values}"
