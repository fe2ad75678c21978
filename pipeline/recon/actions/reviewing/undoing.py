"""The one Undo, for every view and every kind of step."""

from recon.actions.review import Workbench
from recon.actions.reviewing import arranging, assembling, correcting, deciding, registering, studying
from recon.actions.reviewing.steps import Hand
from recon.errors import ReconError
from recon.project.history import Step

KINDS = {
    kind.name: kind
    for kind in (
        deciding.DECISION,
        deciding.WITHDRAWAL,
        deciding.NOTE,
        arranging.MOVE,
        assembling.ALIGNMENT,
        *correcting.KINDS,
        registering.MERGE,
        studying.STUDY,
        studying.NAMING,
    )
}


def can_undo(bench: Workbench, step: Step) -> bool:
    """Not one of a kind that only a newer recon knows."""
    return step.status == "done" and step.kind in KINDS and KINDS[step.kind].stands(bench, step.details)


def next_to_undo(hand: Hand) -> Step | None:
    """The person's own last step; or, if they have none, anybody's."""
    for browser in (hand.browser, None):
        for step in hand.bench.history.done(browser):
            if can_undo(hand.bench, step):
                return step
    return None


def find_step(bench: Workbench, number: int) -> Step:
    step = bench.history.numbered(number)
    if step is None or not can_undo(bench, step):
        raise ReconError("That has already been undone or replaced.", "The history shows what still stands.")
    return step


def undo(hand: Hand, number: int) -> Step:
    """A step that cannot be undone stays where it is in the history."""
    with hand.bench.changing:
        step = find_step(hand.bench, number)
        if not KINDS[step.kind].takes_lock:
            return _take_back(hand, step)
    return _take_back(hand, step)  # it may take a while, in which others go on answering


def pass_over(hand: Hand, number: int) -> None:
    """Leave a step as it is, so that Undo goes on to the one before."""
    hand.bench.history.mark(find_step(hand.bench, number).number, "passed over")


def _take_back(hand: Hand, step: Step) -> Step:
    KINDS[step.kind].undo(hand, step.details)
    hand.bench.history.mark(step.number, "undone")
    return step
