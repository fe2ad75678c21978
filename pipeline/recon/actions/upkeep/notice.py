"""A notice as a value, so that the command line can print its remedies and the workbench can offer them as buttons."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

NoticeKind: TypeAlias = Literal[
    "lapsed decision",
    "two numbers",  # on one fragment
    "number of a whole",  # that has been split or has broken
    "number on nothing",
    "unused correction",
    "dropped and back",
    "mirrored photo",
    "broken",
    "glued",
    "seen before",  # there are open questions
    "back without face",
    "scales disagree",
]
# Each is the command that does it, after `recon`.
Action: TypeAlias = Literal[
    "correct drop",  # sighting or photo
    "correct broke",  # the whole
    "correct broke --no-join",  # the whole
    "correct restore",  # sighting
    "correct use",  # sighting or photo
    "correct same",  # two sightings
    "correct different",  # two sightings
    "correct back",  # back, face
    "correct number",  # sighting, number
    "correct number --clear",  # sighting
    "correct reset",  # photo
    "correct list",
    "decide undo",  # the decision's number
    "decide glued",  # sighting
    "decide glued --no",  # sighting
]


@dataclass(frozen=True)
class Remedy:
    purpose: str  # follows "To", as in "bring it back"
    action: Action
    arguments: tuple[str, ...] = ()
    asks_for: str = ""  # a last argument that only the user knows, such as "FACE"

    @property
    def label(self) -> str:
        return self.purpose[0].upper() + self.purpose[1:]

    @property
    def command(self) -> str:
        name, dashes, flag = self.action.partition(" --")
        arguments = (word if re.fullmatch(r"[\w./-]+", word) else f'"{word}"' for word in self.arguments)
        return " ".join(filter(None, ["recon", name, *arguments, self.asks_for])) + dashes + flag


@dataclass(frozen=True)
class Notice:
    kind: NoticeKind
    text: str  # what is so and why, with no command in it
    remedies: tuple[Remedy, ...] = ()  # the likeliest first
    sightings: tuple[str, ...] = ()  # those concerned; some may be gone
    photos: tuple[str, ...] = ()  # by key

    def __str__(self) -> str:
        """As the command line says it."""
        return " ".join([self.text, *(f"To {one.purpose}, run `{one.command}`." for one in self.remedies)])
