"""Fragments sorted into sets that can be merged, and also parted again, which a union-find structure cannot be."""

from collections.abc import Iterable


class Partition:
    def __init__(self, names: Iterable[str]) -> None:
        self._sets = {name: {name} for name in names}  # members share one set object
        self._leaders = {name: name for name in self._sets}

    def __getitem__(self, name: str) -> str:
        """One member, which stands for its whole set."""
        return self._leaders[name]

    def connected(self, a: str, b: str) -> bool:
        return self._sets[a] is self._sets[b]

    def subset(self, name: str) -> set[str]:
        return set(self._sets[name])

    def subset_size(self, name: str) -> int:
        return len(self._sets[name])

    def subsets(self) -> list[set[str]]:
        return [self.subset(name) for name, leader in self._leaders.items() if name == leader]

    def merge(self, a: str, b: str) -> None:
        if not self.connected(a, b):
            smaller, larger = sorted((b, a), key=self.subset_size)
            self._sets[larger] |= self._sets[smaller]
            self._put(self._sets[smaller], self._sets[larger], self._leaders[larger])

    def part(self, leaving: set[str]) -> None:
        """These members of one set become a set of their own."""
        first = min(leaving)
        staying = self._sets[first]
        staying -= leaving
        if staying and self._leaders[first] in leaving:
            self._put(staying, staying, min(staying))
        self._put(leaving, set(leaving), first)

    def _put(self, names: set[str], into: set[str], leader: str) -> None:
        for name in names:
            self._sets[name], self._leaders[name] = into, leader
