"""The study in the page: its plaques and walls as they are now, and its acts as steps for Undo."""

from recon.actions.review import Snapshot, Workbench
from recon.actions.reviewing.steps import Hand, StepKind
from recon.actions.study.material import Finds, rename_in_results, undo_act
from recon.actions.study.walls import Walls
from recon.project.history import Details, Step
from recon.project.study import Act, act_stands, read_study
from recon.review.walls import restitutions


def finds_of(bench: Workbench, now: Snapshot) -> Finds:
    return Finds(bench.project.folder, list(now.shapes.fragments.values()), now.layout, now.constraints)


def walls_of(bench: Workbench, now: Snapshot | None = None) -> Walls:
    now, study = now or bench.snapshot(), read_study(bench.project.folder)
    every = restitutions(*study.of_walls, now.layout, now.shapes, now.answered, now.places)
    return Walls(finds_of(bench, now), study, now.shapes, now.answered, every)


def record(hand: Hand, act: Act, view: str) -> Step:
    renames = any(one.subject == "plaque" and "name" in (one.fields or ()) for one in act.changes)
    return hand.record(NAMING if renames else STUDY, act.text, {"act": act.number}, view)


def _undo(hand: Hand, details: Details) -> None:
    undo_act(hand.bench.project.folder, details["act"])


def _undo_naming(hand: Hand, details: Details) -> None:
    with hand.bench.project.locked():
        _undo(hand, details)
    rename_in_results(hand.bench.project.folder)


def _stands(bench: Workbench, details: Details) -> bool:
    return act_stands(bench.project.folder, details["act"])


STUDY = StepKind("study", _undo, stands=_stands)
NAMING = StepKind("naming", _undo_naming, takes_lock=True, stands=_stands)
