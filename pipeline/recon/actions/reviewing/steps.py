"""Entering a step in the history. A new kind of step is a `StepKind`, listed in `undoing.KINDS`."""

from collections.abc import Callable
from dataclasses import dataclass

from recon.actions.review import Workbench
from recon.project.history import Details, Step


@dataclass(frozen=True)
class Hand:
    """One person at work on the open project."""

    bench: Workbench
    name: str
    browser: str = ""

    def record(self, kind: "StepKind", text: str, details: Details, view: str) -> Step:
        return self.bench.history.add(Step(kind.name, text, details, view, self.name, self.browser))


@dataclass(frozen=True)
class StepKind:
    name: str  # stored, so never changed
    undo: Callable[[Hand, Details], object]  # all of it, or else raises a ReconError that says why not
    takes_lock: bool = False  # of the project, so it has to wait for long work
    # False where a command or a colleague has undone or replaced it. Asked every second, so it must be quick.
    stands: Callable[[Workbench, Details], bool] = lambda bench, details: True
