"""Errors that a user can act on. One handler in `recon.cli` prints them."""

from collections.abc import Sequence


class ReconError(Exception):
    """Bad input or an unusable project: `problem` names the file and the cause, `remedy` what to do."""

    exit_code = 1

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"


class ContradictionError(ReconError):
    """Decisions that cannot all hold; `decisions` are the numbers of the few that conflict."""

    exit_code = 5

    def __init__(self, problem: str, remedy: str, decisions: tuple[int, ...] = ()) -> None:
        super().__init__(problem, remedy)
        self.decisions = decisions


def some(names: Sequence[str], most: int = 5) -> str:
    """A list that stays short enough for a message."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
