"""Decisions as the page makes them: with poses as they are shown, and never overruling anyone unawares."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal, TypeAlias

import numpy as np

from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from recon.actions.reviewing.steps import Hand, StepKind
from recon.actions.upkeep.wording import describe
from recon.errors import ReconError
from recon.geometry.poses import Pose, as_complex, as_points
from recon.geometry.transforms import apply
from recon.layout import Place
from recon.project.decisions import Decision, Status
from recon.project.history import Details, Step
from recon.render.outdated import mark_outdated
from recon.review.shapes import Placed, Shapes

PosedKind: TypeAlias = Literal[
    "accept", "reject", "maybe", "lock", "exclude", "edge", "never", "together", "up", "join"
]


def decide(
    hand: Hand, save: Callable[[Ledger], Decision], view: str, overrules: Collection[int] | None = None,
    shown: Details | None = None,
) -> tuple[Decision, Step]:  # fmt: skip
    """`shown` is what the page needs to show the question again, should the answer be undone."""
    with hand.bench.changing:
        saved = save(hand.bench.ledger(hand.name, overrules))
        details = {"numbers": [saved.number], **(shown or {})}
        return saved, hand.record(DECISION, describe(saved, hand.bench.label), details, view)


def answer_places(
    hand: Hand, places: Sequence[Place], accepted: bool, overrules: Collection[int] | None
) -> tuple[Decision, Step]:
    """All or none, as one step. Returns the first."""
    with hand.bench.changing:
        ledger = hand.bench.ledger(hand.name, overrules)
        saved = ledger.save([ledger.draft_place(place.fragment, accepted, place=place) for place in places])
        others = f", and so for {len(saved) - 1} more" * (len(saved) > 1)
        numbers = [one.number for one in saved]
        text = describe(saved[0], hand.bench.label) + others
        return saved[0], hand.record(DECISION, text, {"numbers": numbers}, "table")


def refuse_positions(
    hand: Hand, positions: Sequence[tuple[str, str, Pose]], elsewhere: bool, overrules: Collection[int] | None
) -> tuple[Decision, Step]:
    """All or none, as one step. With `elsewhere`, the first two do join, though not like this. Returns the last."""
    with hand.bench.changing:
        ledger, shapes = hand.bench.ledger(hand.name, overrules), hand.bench.shapes
        earlier, named = ledger.store.all(), shapes.fragments
        drafts = [
            ledger.draft_answer("reject", named[a], named[b], "", shapes.relative_transform(a, b, at), earlier)
            for a, b, at in positions
        ]
        if elsewhere:
            drafts.append(ledger.draft_join(named[positions[0][0]], named[positions[0][1]], "", earlier))
        saved = ledger.save(drafts)
        is_several = len(positions) > 1
        text = f"{len(positions)} positions are refused" if is_several else describe(saved[-1], hand.bench.label)
        return saved[-1], hand.record(DECISION, text, {"numbers": [one.number for one in saved]}, "decisions")


def save_posed(ledger: Ledger, shapes: Shapes, kind: PosedKind, poses: Placed, side: int, note: str) -> Decision:
    """Of the fragments as they lie in one plane."""
    a, b = next(iter(poses)), next(reversed(list(poses)))
    match kind:
        case "lock":
            if covered := shapes.covering(poses):
                one, other = (shapes.fragments[name].name for name in covered)
                raise ReconError(f"{one} and {other} overlap, so nothing was pinned.", "Move them apart.")
            return ledger.lock({name: shapes.transform(name, pose) for name, pose in poses.items()}, note)
        case "exclude":
            return ledger.exclude(a, note)
        case "never":
            return ledger.never(a, b, note)
        case "join":
            return ledger.join(a, b, note)
        case "together":
            return ledger.together(list(poses), note)
        case "up":
            upwards = as_points(poses[a].shift + np.array([0, -1j]))
            foot, head = as_complex(apply(np.linalg.inv(shapes.transform(a, poses[a])), upwards))
            return ledger.up(a, complex(head - foot), note)
        case "edge":
            return ledger.edge(a, side, note)
    return ledger.answer(kind, a, b, note, shapes.relative_transform(a, b, poses[a].inverse() @ poses[b]))


def accept_glued(hand: Hand, sighting: str) -> tuple[Decision, Step]:
    def save(ledger: Ledger) -> Decision:
        for offer in ledger.offers_named(sighting):
            return ledger.accept_glued(offer)
        raise ReconError("Those joins are no longer on offer.", "Reload the page.")

    return decide(hand, save, "identity")


def withdraw(hand: Hand, number: int) -> tuple[Decision, Step]:
    """Undo any one decision. That is a step too."""
    with hand.bench.changing:
        (undone,) = hand.bench.ledger(hand.name).undo([number])
        text = f"The decision “{describe(undone, hand.bench.label)}” is withdrawn"
        return undone, hand.record(WITHDRAWAL, text, {"numbers": [number]}, "decisions")


def set_note(hand: Hand, number: int, note: str, seen: str | None = None) -> Decision:
    """`seen` is the note that the person was shown, which alone may be replaced."""
    with hand.bench.changing:
        ledger = hand.bench.ledger(hand.name)
        before = next((one.note for one in ledger.store.all() if one.number == number), "")
        if seen is not None and before not in (seen, note):
            raise ReconError(f"Someone has changed that note meanwhile, to “{before}”.", "Save again to replace it.")
        noted = ledger.note(number, note)
        details = {"number": number, "before": before, "after": note}
        hand.record(NOTE, f"The note on “{describe(noted, hand.bench.label)}” is changed", details, "decisions")
    return noted


def _with_status(bench: Workbench, details: Details, status: Status) -> list[int]:
    stored = bench.stored_decisions.all()
    return [one.number for one in stored if one.status == status and one.number in details["numbers"]]


def _undo(hand: Hand, details: Details) -> None:
    hand.bench.ledger(hand.name).undo(_with_status(hand.bench, details, "in force"))


def _reinstate(hand: Hand, details: Details) -> None:
    hand.bench.stored_decisions.reinstate(details["numbers"])
    mark_outdated(hand.bench.project.results)


def _note_stands(bench: Workbench, details: Details) -> bool:
    return any((one.number, one.note) == (details["number"], details["after"]) for one in bench.stored_decisions.all())


DECISION = StepKind("decision", _undo, stands=lambda bench, step: bool(_with_status(bench, step, "in force")))
WITHDRAWAL = StepKind("withdrawal", _reinstate, stands=lambda bench, step: bool(_with_status(bench, step, "undone")))
NOTE = StepKind(
    "note", lambda hand, step: hand.bench.ledger().note(step["number"], step["before"]), stands=_note_stands
)
