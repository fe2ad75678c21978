"""Corrections to outlines, photos, identities and the register, each entered in the history."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypeAlias

from recon.actions.correct import adding, inventory, outlines, photos, sightings
from recon.actions.decide.importing import import_table
from recon.actions.imports import undo_import
from recon.actions.review import Workbench
from recon.actions.reviewing.steps import Hand, StepKind
from recon.actions.upkeep.wording import describe_statement
from recon.arrays import Points
from recon.core.photo import PhotoObject
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.project.history import Details, Step
from recon.project.imports import Import, ImportKind, import_stands
from recon.project.statements import read_statements
from recon.running.progress import Progress

OutlineAction: TypeAlias = Literal["drop", "restore", "split", "redraw", "reset"]
StatementAction: TypeAlias = Literal["same", "different", "back", "use", "loose", "broke", "parted"]
_DONE = {"drop": "dropped", "restore": "restored", "split": "split", "redraw": "redrawn"}


def state_of(found: PhotoObject) -> str:
    """Another whenever it is dropped, restored or redrawn."""
    return hashlib.sha256(found.outline.tobytes() + repr(found.set_aside).encode()).hexdigest()[:12]


def correct_outline(hand: Hand, action: OutlineAction, name: str, line: Points, seen: str | None = None) -> Step:
    """`name` is an object's or a photo's. `seen` is the state of the object that the person was shown."""
    bench = hand.bench
    photo = next((one for one in bench.photos if one.key == name), None)
    if seen is not None:
        _refuse_if_changed(bench, name, seen)
    called = photo.source if photo else bench.label(name)
    drawn = [line] if action in ("split", "redraw") else []
    receipt = getattr(outlines, action)(bench.project.folder, name, *drawn)
    if action == "reset":
        text = f"{called} is as it was found"
    else:
        text = f"{'Everything in ' * bool(photo)}{called} is {_DONE[action]}"
    return hand.record(OUTLINE, text, {"receipt": receipt}, f"photos/{name if photo else name.rpartition('-')[0]}")


def add_outline(hand: Hand, name: str, points: Points, sam: str | None) -> Step:
    """`points` are a tap, a box's corners or a drawn outline. `name` is a photo's, or a fragment's to mend."""
    folder = hand.bench.project.folder
    made = adding.add(folder, name, points) if len(points) > 2 else adding.trace(folder, name, points, sam)
    text, photo = f"{hand.bench.label(made.id)} is {made.done}", made.id.rpartition("-")[0]
    return hand.record(OUTLINE, text, {"receipt": made.receipt}, f"photos/{photo}")


def _refuse_if_changed(bench: Workbench, name: str, seen: str) -> None:
    found = next((found for photo in bench.photos for found in photo.objects if found.id == name), None)
    if found is None or state_of(found) != seen:
        what = "split or has gone" if found is None else "dropped" if found.set_aside else "changed"
        raise ReconError(
            f"{bench.label(name)} has been {what} meanwhile, in another window, so nothing was saved.",
            "The photo now shows it as it is.",
        )


def scale_by_bar(hand: Hand, keys: Sequence[str], block_mm: float | None, progress: Progress) -> tuple[Step, list[str]]:
    """Returns the keys of the photos that have no bar too."""
    former = photos.scale_by_bar(hand.bench.project.folder, keys, block_mm, progress)
    return _record_scale(hand, former), [key for key in keys if key not in former]


def scale_by_points(hand: Hand, keys: Sequence[str], ends: Points, length_mm: float, progress: Progress) -> Step:
    return _record_scale(hand, photos.scale_by_points(hand.bench.project.folder, keys, ends, length_mm, progress))


def _record_scale(hand: Hand, former: photos.Former) -> Step:
    first = hand.bench.project.photo(next(iter(former)))
    text = f"The scale of {first.source if len(former) == 1 else f'{len(former)} photos'} is set"
    return hand.record(PHOTO, text, former, f"photos/{first.key}")


def name_backs(hand: Hand, key: str, backs: bool) -> Step:
    former = photos.name_backs(hand.bench.project.folder, key, backs)
    text = f"{hand.bench.project.photo(key).source} shows {'backs' if backs else 'faces'}"
    return hand.record(PHOTO, text, former, f"photos/{key}")


def state(hand: Hand, action: StatementAction, names: Sequence[str]) -> tuple[list[Statement], Step]:
    folder = hand.bench.project.folder
    if action == "loose":
        stated = sightings.loose(folder, list(names))
    elif action == "use":
        stated = sightings.use(folder, names[0])
    elif action in ("broke", "parted"):
        stated = sightings.broke(folder, names[0], names[1:], join=action == "broke", author=hand.name)
    else:
        stated = getattr(sightings, action)(folder, names[0], names[-1])
    if not stated:
        raise ReconError(f"{names[0]} shows no fragment.", "Choose one that does.")
    details = {"numbers": [one.number for one in stated]}
    return stated, hand.record(STATEMENT, describe_statement(stated[0], hand.bench.label), details, "identity")


def unsay(hand: Hand, numbers: Sequence[int]) -> tuple[list[Statement], Step]:
    undone = sightings.undo(hand.bench.project.folder, list(numbers))
    text = f"“{describe_statement(undone[0], hand.bench.label)}” is withdrawn"
    return undone, hand.record(UNSAYING, text, {"numbers": list(numbers)}, "identity")


def set_number(hand: Hand, name: str, number: str, seen: str | None = None) -> tuple[Step, list[str]]:
    """`seen` is the number that the person was shown. Returns warnings too."""
    fragment = hand.bench.shapes.fragments.get(name)
    if fragment and seen is not None and fragment.inventory != seen:
        raise ReconError(f"Someone has numbered it {fragment.inventory} meanwhile.", "Save again to replace that.")
    done, number = inventory.set_number(hand.bench.project.folder, name, number), number.strip()
    text = f"{done.fragment} is numbered {number}" if number else f"{done.fragment} has no number"
    details = {"fragment": done.fragment, "before": done.before, "after": number}
    return hand.record(NUMBER, text, details, "fragments"), done.warnings


def read_import(hand: Hand, kind: ImportKind, file: Path, encoding: str | None, erase: bool, preview: bool) -> Import:
    if kind == "inventory":
        done = inventory.import_inventory(hand.bench.project.folder, file, encoding, preview=preview, erase=erase)
    else:
        done = import_table(hand.bench.ledger(hand.name), file, encoding, preview=preview)
    if done.number:
        view = "fragments" if kind == "inventory" else "decisions"
        hand.record(IMPORT, f"{done.source} is imported", {"number": done.number}, view)
    return done


def _undo_number(hand: Hand, details: Details) -> None:
    fragment = hand.bench.shapes.fragments.get(details["fragment"])
    if fragment and fragment.inventory != details["after"]:
        raise ReconError(f"{fragment.label} has been numbered again since.", "Change its number under Fragments.")
    inventory.set_number(hand.bench.project.folder, details["fragment"], details["before"])


def _are_said(bench: Workbench, details: Details) -> bool:
    with bench.project.transaction() as database:
        return {one.number for one in read_statements(database)}.issuperset(details["numbers"])


def _import_stands(bench: Workbench, details: Details) -> bool:
    with bench.project.transaction() as database:
        return import_stands(database, details["number"])


OUTLINE = StepKind("outline", lambda hand, step: outlines.undo(hand.bench.project.folder, step["receipt"]), True)
PHOTO = StepKind("photo", lambda hand, step: photos.put_back(hand.bench.project.folder, step), True)
STATEMENT = StepKind(
    "statement", lambda hand, step: sightings.undo(hand.bench.project.folder, step["numbers"]), True, _are_said
)
UNSAYING = StepKind(
    "unsaying", lambda hand, step: sightings.reinstate(hand.bench.project.folder, step["numbers"]), True
)
NUMBER = StepKind("number", _undo_number, True)
IMPORT = StepKind(
    "import", lambda hand, step: undo_import(hand.bench.project.folder, step["number"], hand.name), True, _import_stands
)
KINDS = (OUTLINE, PHOTO, STATEMENT, UNSAYING, NUMBER, IMPORT)
