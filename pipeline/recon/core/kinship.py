"""Which sightings are one fragment, by the statements so far. A later word of the user's overrules an earlier one."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from recon.arrays import Matrix
from recon.core.statement import Statement


class Kinship:
    """The links form trees, so that there is one way to carry a position from any sighting to any other."""

    def __init__(self, statements: Iterable[Statement], holds: Callable[[Statement], bool] = lambda _: True) -> None:
        self._links: dict[str, dict[str, Statement]] = defaultdict(dict)
        self._different: dict[str, set[str]] = defaultdict(set)
        self._unsure: list[Statement] = []
        self._glued: list[Statement] = []
        self.breaks: list[Statement] = []
        self.soiled: set[str] = set()
        self.chosen: dict[str, int] = {}  # when each sighting was last chosen for use
        for statement in filter(holds, statements):
            self.add(statement)

    def add(self, statement: Statement) -> None:
        one, other = statement.one, statement.other
        match statement.kind:
            case "same" | "back" if statement.by_user:
                self._cut(one, other)
                self._link(statement)
            case "same" | "back" | "mirror" if self.may_link(one, other):
                self._link(statement)
            case "unsure":
                self._unsure.append(statement)
            case "different":
                self._cut(one, other)
                self._different[one].add(other)
                self._different[other].add(one)
            case "use":
                self.chosen[one] = statement.number
            case "soiled":
                self.soiled.add(one)
            case "within" | "beside":
                self._glued.append(statement)
                self._settle(one, other)
            case "broke" | "parted":
                self.breaks.append(statement)
                for name in self.kin(one):
                    self._forget_glued(name)
                self._settle(one, other)
            case "loose":
                self._forget_glued(one)

    def kin(self, name: str) -> dict[str, list[Statement]]:
        """Every sighting of the same fragment, with the links that lead to it from this one."""
        paths: dict[str, list[Statement]] = {name: []}
        waiting = [name]
        while waiting:
            here = waiting.pop()
            for there, link in self._links.get(here, {}).items():
                if there not in paths:
                    paths[there] = [*paths[here], link]
                    waiting.append(there)
        return paths

    def transforms_to(self, name: str) -> dict[str, Matrix | None]:
        """From the source pixels of each of its kin to its own."""
        return {other: _along(name, path) for other, path in self.kin(name).items()}

    def may_link(self, one: str, other: str) -> bool:
        """Not if they are linked already, or if the user has told any of their kin apart."""
        own, theirs = self.kin(one), self.kin(other)
        return other not in own and not any(self._different.get(name, set()) & theirs.keys() for name in own)

    def backs_among(self, name: str, named_backs: Callable[[str], bool]) -> set[str]:
        """Each link to a back turns the fragment over. The user's word says which side is which, or else recon's."""
        if name not in self._links:
            return {name} if named_backs(name) else set()
        paths = self.kin(name)
        turned = {other: sum(link.turns_over for link in path) % 2 for other, path in paths.items()}
        links = sorted((p[-1] for p in paths.values() if p and p[-1].turns_over), key=lambda link: -link.number)
        witnesses = [link.one for link in links if link.by_user]
        witnesses += [*filter(named_backs, paths), *(link.one for link in reversed(links))]
        return {other for other in paths if witnesses and turned[other] == turned[witnesses[0]]}

    def questions(self) -> list[Statement]:
        """Those that nothing has answered since."""
        return [question for question in self._unsure if self.may_link(question.one, question.other)]

    def glued(self) -> list[Statement]:
        return [glued for glued in self._glued if self.may_link(glued.one, glued.other)]

    def _forget_glued(self, name: str) -> None:
        self._glued = [one for one in self._glued if name != one.one and (one.kind, one.other) != ("beside", name)]

    def _settle(self, whole: str, part: str) -> None:
        """A part is not its whole."""
        own, theirs = self.kin(whole).keys(), self.kin(part).keys()
        self._unsure = [one for one in self._unsure if own.isdisjoint(one.pair) or theirs.isdisjoint(one.pair)]

    def _link(self, statement: Statement) -> None:
        self._links[statement.one][statement.other] = self._links[statement.other][statement.one] = statement

    def _cut(self, one: str, other: str) -> None:
        """Of the links between them, the newest that recon made is the likeliest to be wrong."""
        if path := self.kin(one).get(other):
            link = max(path, key=lambda link: (not link.by_user, link.number))
            del self._links[link.one][link.other], self._links[link.other][link.one]


def _along(start: str, path: list[Statement]) -> Matrix | None:
    """From the far end of a path back to its start."""
    transform, here = np.eye(3), start
    for link in path:
        if link.transform is None:
            return None
        forwards = link.other == here
        transform = transform @ (link.transform if forwards else np.linalg.inv(link.transform))
        here = link.one if forwards else link.other
    return transform / transform[2, 2]
