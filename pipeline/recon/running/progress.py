"""How long work reports progress without printing."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int], None]  # the step in plain words, items done, items in all


def silent(step: str, done: int, total: int) -> None:
    """The progress callback that shows nothing."""
