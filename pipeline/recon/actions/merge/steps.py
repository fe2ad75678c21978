"""`recon merge`, as the list of its steps. Each adds only what is missing, so a second merge changes nothing."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from recon.actions.correct import sightings
from recon.actions.decide.ledger import Ledger, default_author
from recon.actions.imports import undo_import
from recon.actions.merge.decisions import merge_decisions
from recon.actions.merge.disagreements import Disagreement, Disagreements
from recon.actions.merge.other import open_other
from recon.actions.merge.photos import merge_photos, pair_objects, pair_photos
from recon.actions.merge.register import merge_register, merge_statements
from recon.actions.merge.study import merge_study
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import amend
from recon.actions.upkeep.wording import describe
from recon.core.counting import counted
from recon.core.names import Names
from recon.errors import some
from recon.ingest.read.scans import printable
from recon.project import Project
from recon.project.corrections import read_corrections
from recon.project.decisions import DecisionStore
from recon.project.imports import import_stands
from recon.project.statements import read_statements
from recon.project.study import edit_study
from recon.render.outdated import mark_outdated
from recon.running.progress import Progress, silent


class Receipt(TypedDict):
    """What `undo_merge` needs, as JSON. All but the acts are numbers in their own tables."""

    acts: list[int]  # of the corrections that were brought in
    forgotten: list[int]
    statements: list[int]
    register: int
    study: int
    added: list[int]
    reinstated: list[int]
    undone: list[int]
    notes: list[tuple[int, str, str]]


@dataclass(frozen=True)
class Merged:
    """How much a merge brought in, and what it left for the user."""

    photos: int
    corrections: int  # to outlines, and of which sightings are one fragment
    cells: int  # of the register
    decisions: int
    disagreements: tuple[Disagreement, ...]  # in each, this project's word still stands
    warnings: tuple[str, ...]

    @property
    def changed(self) -> bool:
        return any((self.photos, self.corrections, self.cells, self.decisions))

    @property
    def summary(self) -> str:
        if not self.changed:
            return "Nothing was changed, since the other copy has nothing to add"
        return (
            f"Brought in {counted(self.photos, 'photo')}, {counted(self.corrections, 'correction')}, "
            f"{counted(self.cells, 'cell')} of the register and {counted(self.decisions, 'decision')}"
        )


def merge(
    folder: Path, path: Path, take: Collection[str] = (), author: str | None = None, progress: Progress = silent
) -> tuple[Merged, Receipt]:
    """`path` is a project folder or a backup. `take` has the codes of the disagreements that it wins, or "all"."""
    disagreements, author = Disagreements({code.strip().lower() for code in take}), author or default_author()
    with Project.open(folder) as project, project.locked(), open_other(path, project.folder) as other:
        photos = merge_photos(project, other, disagreements, progress)
        recognise(project, progress)
        names = {
            theirs: ours
            for own, photo in pair_photos(project.photos(), other.project.photos())
            for theirs, ours in pair_objects(own.objects, photo.objects).items()
        }
        statements = merge_statements(project, other.project, names, disagreements)
        cells = merge_register(project, other.project, names, printable(path.resolve().name), disagreements)
        decided = merge_decisions(project, other.project, names, author, disagreements)
        studied = merge_study(project.folder, other.project.folder, names, author, disagreements)
    warnings = [*photos.warnings, *cells.warnings]
    if decided.left_out:
        warnings.append(
            f"These decisions were left out, since their fragments are not here: {some(decided.left_out, 10)}."
        )
    if unknown := set(disagreements.taken) - {"all", *(one.code for one in disagreements.settled)}:
        warnings.append(f"No disagreement that a merge can settle has the code {some(sorted(unknown))}.")
    if any(one.kind in ("accept", "lock") for one in DecisionStore(folder).all() if one.number in decided.added):
        progress("Checking the decisions", 0, 1)
        warnings += _warn_of_conflict(Ledger.open(folder, author))
    decisions = len(decided.added + decided.undone + decided.reinstated) + len(decided.notes)
    decisions += len(studied.changes) if studied else 0
    counts = len(photos.added), len(photos.brought) + len(statements), len(cells.changes), decisions
    if any(counts):
        mark_outdated(project.results)
    receipt = Receipt(
        acts=[one.act for one in photos.brought],
        forgotten=[one.number for one in photos.forgotten],
        statements=[one.number for one in statements],
        register=cells.number,
        study=studied.number if studied else 0,
        added=decided.added,
        reinstated=decided.reinstated,
        undone=decided.undone,
        notes=decided.notes,
    )
    return Merged(*counts, tuple(disagreements.open), tuple(warnings)), receipt


def _warn_of_conflict(ledger: Ledger) -> list[str]:
    """Joins of different pairs may still claim one stretch of rim."""
    if not (conflict := ledger.conflict()):
        return []
    label = Names.of_fragments(ledger.fragments.values()).label
    listed = "".join(f"\n  {one.number}: {describe(one, label)} ({one.author})" for one in conflict.decisions)
    return [f"These decisions cannot all hold. Undo one of them before you assemble:{listed}"]


def undo_merge(folder: Path, receipt: Receipt, author: str) -> None:
    """The photos that it added stay, as they do after an ingest."""
    project, store = Project.open(folder), DecisionStore(folder)
    with project.locked(), project.transaction() as database:
        brought = [one for one in read_corrections(database) if one.act in receipt["acts"]]
        forgotten = [one for one in read_corrections(database, undone=True) if one.number in receipt["forgotten"]]
        stated = [one.number for one in read_statements(database) if one.number in receipt["statements"]]
        is_imported = import_stands(database, receipt["register"])
    store.undo([*receipt["added"], *receipt["reinstated"]], author)
    store.reinstate(receipt["undone"])
    for number, before, _ in receipt["notes"]:
        store.set_note(number, before)
    if is_imported:
        undo_import(folder, receipt["register"], author)
    if receipt["study"]:
        with edit_study(folder) as editor:
            editor.undo(receipt["study"])
    if stated:
        sightings.undo(folder, stated)
    with project.locked():
        amend(project, forgotten, brought)
        recognise(project)
    mark_outdated(project.results)
