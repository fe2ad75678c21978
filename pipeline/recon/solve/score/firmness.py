"""How firmly a layout holds: the price of a merge at which each part of it would no longer pay for itself.

A set of k bodies pays where the ties among them are worth more than k - 1 merges. So a ring of weak seams can hold
where none of them would alone.
"""

from collections import defaultdict, deque

import numpy as np

from recon.arrays import Array
from recon.solve.fit.arrangement import Edges, components, pair_keys

_LEVELS = (15, 10, 8, 6, 5, 4, 3, 2, 1, 0, -1, -2, -4)  # log-odds at which the firm parts are sought
_TRACE = 1e-9


def firm_parts(part: Array, ties: Edges, worth: Array, price: float) -> Array:
    """For each node, the lowest node of its part, once those of `part` are merged wherever that pays."""
    return _merged(part, ties, _net_of_misfits(len(part), ties, worth), price)


def firmness(part: Array, ties: Edges, worth: Array, price: float) -> Array:
    """For each tie, the log-odds by which the score would fall, for each merge, if its two nodes came apart.

    Ties within a `part` hold whatever they are worth.
    """
    a, b, worth = ties["a"], ties["b"], _net_of_misfits(len(part), ties, worth)
    found, ceiling = np.where(part[a] == part[b], np.inf, worth - price), np.inf
    for level in (level for level in _LEVELS if price + level > 0):
        merged = _merged(part, ties, worth, price + level)
        new = (merged[a] == merged[b]) & (part[a] != part[b])
        total = np.bincount(merged[a[new]], worth[new], len(part))
        merges = np.bincount(merged[np.unique(part)], minlength=len(part)) - 1
        mean = (total / np.maximum(merges, 1) - price)[merged[a[new]]]
        found[new] = np.clip(np.maximum(mean, found[new]), level, ceiling)
        part, ceiling = merged, level
    return found


def _net_of_misfits(count: int, ties: Edges, worth: Array) -> Array:
    """A tie worth less than nothing is taken off the other ties of whichever of its nodes is held less well."""
    a, b, good = ties["a"], ties["b"], np.maximum(worth, 0)
    held = np.bincount(a, good, count) + np.bincount(b, good, count)
    lost = np.bincount(np.where(held[a] < held[b], a, b), good - worth, count)
    left = np.maximum(1 - lost / np.maximum(held, _TRACE), 0)
    return good * np.minimum(left[a], left[b])


def _merged(part: Array, ties: Edges, worth: Array, price: float) -> Array:
    while True:
        between = part[ties["a"]] != part[ties["b"]]
        pairs, pair = np.unique(pair_keys({end: part[ties[end][between]] for end in "ab"}), return_inverse=True)
        a, b, total = pairs >> 32, pairs & 0xFFFFFFFF, np.bincount(pair, worth[between], len(pairs))
        if not (paying := total > price).any():
            break
        part = components(len(part), {"a": a[paying], "b": b[paying]})[part]
    game = _PebbleGame(price)
    for row in np.argsort(-total, kind="stable")[: (total > 0).sum()].tolist():
        game.add(int(a[row]), int(b[row]), float(total[row]))
    absorbed = np.array(list(game.absorbed.items()), int).reshape(-1, 2).T
    return components(len(part), {"a": absorbed[0], "b": absorbed[1]})[part]


class _PebbleGame:
    """Finds each set of k nodes whose edges weigh more than k - 1 prices, and contracts it.

    Every node has one price to spend on its edges. An edge is paid for where its two ends can gather its weight and
    still keep one price, by passing their debts on. Where they cannot, all that they could reach is such a set.
    """

    def __init__(self, price: float) -> None:
        self._price = price
        self._spare: dict[int, float] = defaultdict(lambda: price)
        self._paid: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        self.absorbed: dict[int, int] = {}

    def add(self, a: int, b: int, weight: float) -> None:
        a, b = self._root(a), self._root(b)
        while a != b and self._spare[a] + self._spare[b] < self._price + weight - _TRACE:
            came_from, giver = self._reach(a, b)
            if giver is None:
                self.absorbed |= {node: a for node in came_from if node != a}
                self._spare[a], b = self._price, a
                self._paid[a].clear()
            else:
                self._gather(came_from, giver)
        if a != b:
            for payer, other in ((a, b), (b, a)):
                share = min(weight, self._spare[payer])
                self._paid[payer][other] += share
                self._spare[payer], weight = self._spare[payer] - share, weight - share

    def _root(self, node: int) -> int:
        while node in self.absorbed:
            node = self.absorbed[node]
        return node

    def _reach(self, a: int, b: int) -> tuple[dict[int, int | None], int | None]:
        """The way to the nearest other node that has anything to spare."""
        came_from: dict[int, int | None] = {a: None, b: None}
        waiting = deque([a, b])
        while waiting:
            paid = self._paid[node := waiting.popleft()]
            for gone in [other for other in paid if other in self.absorbed]:
                paid[self._root(gone)] += paid.pop(gone)
            for other, share in paid.items():
                if share > _TRACE and other not in came_from:
                    came_from[other] = node
                    if self._spare[other] > _TRACE:
                        return came_from, other
                    waiting.append(other)
        return came_from, None

    def _gather(self, came_from: dict[int, int | None], giver: int) -> None:
        path, node = [], giver
        while (before := came_from[node]) is not None:
            path.append((before, node))
            node = before
        amount = min(self._spare[giver], *(self._paid[one][other] for one, other in path))
        for one, other in path:
            self._paid[one][other] -= amount
            self._paid[other][one] += amount
        self._spare[giver] -= amount
        self._spare[node] += amount
