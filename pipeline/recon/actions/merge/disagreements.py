"""Where two copies of a project say different things. This one's word stands until the user takes the other's."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Disagreement:
    subject: str
    ours: str
    theirs: str
    remedy: str = ""  # where a merge cannot take their word

    @property
    def code(self) -> str:
        """By which the user takes their word. It is the same in each merge for as long as neither side changes."""
        return hashlib.sha256(ascii((self.subject, self.ours, self.theirs)).encode()).hexdigest()[:6]

    def __str__(self) -> str:
        return " ".join(f"{self.subject}. Here: {self.ours}. There: {self.theirs}. {self.remedy}".split())


@dataclass
class Disagreements:
    taken: Collection[str]  # codes, or "all"
    open: list[Disagreement] = field(default_factory=list)
    settled: list[Disagreement] = field(default_factory=list)

    def yields(self, subject: str, ours: str, theirs: str) -> bool:
        """Notes one. Returns whether the user has chosen the other copy's word."""
        one = Disagreement(subject, ours, theirs)
        chosen = one.code in self.taken or "all" in self.taken
        (self.settled if chosen else self.open).append(one)
        return chosen
