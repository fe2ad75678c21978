"""Cells of the register that are set in the page, and merges, each entered in the history."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import cast

from recon.actions.correct import cells
from recon.actions.merge.steps import Merged, Receipt, merge, undo_merge
from recon.actions.reviewing.correcting import IMPORT
from recon.actions.reviewing.steps import Hand, StepKind
from recon.arrays import Points
from recon.core.counting import counted
from recon.project.imports import Import
from recon.running.progress import Progress


def fill_column(hand: Hand, heading: str, values: dict[str, str]) -> tuple[str, Import]:
    """Returns what was done in words too."""
    return _record(hand, cells.fill_column(hand.bench.project.folder, heading, values), "fragments")


def draw_axis(hand: Hand, names: Sequence[str], line: Points) -> tuple[str, Import]:
    done = cells.draw_axis(hand.bench.project.folder, names, line)
    return _record(hand, done, f"axis/{names[0].rpartition('-')[0]}")


def _record(hand: Hand, done: Import, view: str) -> tuple[str, Import]:
    if not done.changes:
        return "Nothing was changed, since the register says that already", done
    first, values = done.changes[0], {change.after for change in done.changes}
    whose = hand.bench.label(first.fragment) if done.fragments == 1 else counted(done.fragments, "fragment")
    what = "set" if len(values) > 1 else f"“{first.after}”" if first.after else "erased"
    text = f"The {first.column} of {whose} is {what}"
    hand.record(IMPORT, text, {"number": done.number}, view)
    replaced = sum(change.effect == "replaced" for change in done.changes)
    return f"Saved: {text}" + f", in place of {counted(replaced, 'other value')}" * bool(replaced), done


def merge_backup(hand: Hand, file: Path, take: Collection[str], progress: Progress) -> Merged:
    done, receipt = merge(hand.bench.project.folder, file, take, hand.name, progress)
    if any(receipt.values()):
        hand.record(MERGE, f"{'Their word is taken from' if take else 'Merging'} {file.name}", dict(receipt), "merge")
    return done


MERGE = StepKind(
    "merge", lambda hand, step: undo_merge(hand.bench.project.folder, cast(Receipt, step), hand.name), takes_lock=True
)
