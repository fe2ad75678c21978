"""The tables that have been imported, of either kind, and taking one back."""

from dataclasses import replace
from pathlib import Path

from recon.actions.correct.inventory import revert_changes
from recon.actions.decide.importing import revert_answers
from recon.actions.decide.ledger import Ledger
from recon.errors import ReconError
from recon.project import Project
from recon.project.imports import Import, mark_undone, read_imports
from recon.render.outdated import mark_outdated


def list_imports(folder: Path) -> list[Import]:
    """The oldest first, with those that were undone."""
    with Project.open(folder).transaction() as database:
        return read_imports(database)


def find_import(folder: Path, number: int | None = None) -> Import:
    """By default the latest that stands."""
    found = [one for one in list_imports(folder) if (not one.undone if number is None else one.number == number)]
    if not found:
        problem = "No import is in force." if number is None else f"There is no import {number}."
        raise ReconError(problem, "`recon imports list` shows them all.")
    return found[-1]


def undo_import(folder: Path, number: int | None = None, author: str | None = None) -> Import:
    """By default the latest that stands. What was changed again since stays, and is named in the warnings.

    The `changes` of the result are those that the undoing made.
    """
    project = Project.open(folder)
    with project.locked():
        done = find_import(folder, number)
        if done.undone:
            raise ReconError(f"Import {done.number} is already undone.", f"To redo it, import {done.source} again.")
        if done.kind == "answers":
            changes, warnings = revert_answers(Ledger.open(folder, author), done.changes)
        with project.transaction(writing=True) as database:
            if done.kind == "inventory":
                changes, warnings = revert_changes(database, done.changes)
            mark_undone(database, done.number)
    mark_outdated(project.results)
    return replace(done, changes=tuple(changes), warnings=tuple(warnings), undone=True)
