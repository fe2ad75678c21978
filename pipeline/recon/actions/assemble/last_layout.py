"""The last layout, stored so that the next run can start from it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.actions.assemble.candidates import renumbered
from recon.actions.assemble.rims import renumbering
from recon.arrays import Array
from recon.project.cache import Cache
from recon.solve.fit.arrangement import Arrangement
from recon.solve.grow.constraints import NumberedConstraints, no_seams


@dataclass(frozen=True, eq=False)
class LastLayout:
    layout: Arrangement
    warps: Array  # the corrections of the outlines, which the layout and the candidates are for
    candidates: Array  # with those that rematching added
    instance: str
    unseen: Array  # masks the fragments that no finished search has had
    current: bool  # no fragment and no decision has changed: there is nothing to solve

    @classmethod
    def none(cls, count: int) -> "LastLayout":
        warps, unseen = np.zeros((count, 2), complex), np.ones(count, bool)
        return cls(Arrangement.scattered(count), warps, no_seams(), "", unseen, current=False)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _decided(constraints: NumberedConstraints, start: Array) -> dict[str, list[int]]:
    """The fragments of each decision in force, by a name that changes when the decision does."""
    pairs = {"pin": (constraints.pin_decisions, constraints.pins), "ban": (constraints.ban_decisions, constraints.bans)}
    decided: dict[str, list[int]] = {}
    for kind, (numbers, seams) in pairs.items():
        for number, (a, b, shift) in zip(numbers, seams[["a", "b", "shift"]].tolist(), strict=True):
            decided[f"{kind} {number} {shift:.3f}"] = [a, b]
    decided |= {f"exclude {number}": [fragment] * 2 for number, fragment in constraints.excluded}
    decided |= {f"up {number}": [fragment] * 2 for number, fragment, _ in constraints.ups}
    decided |= {f"never {number}": pair for number, *pair in constraints.never}
    for number, members in constraints.together:
        decided |= {f"together {number} {place}": [member] * 2 for place, member in enumerate(members.tolist())}
    for number, samples in constraints.edges:
        decided |= {f"edge {number}": [int(np.searchsorted(start, sample, "right")) - 1] * 2 for sample in samples[:1]}
    return decided


def save_last(
    cache: Cache, keys: Sequence[str], settings: str, constraints: NumberedConstraints, start: Array, last: LastLayout
) -> None:
    decided = _decided(constraints, start)
    record = {
        **vars(last.layout),
        "keys": np.array(keys),
        "settings": np.array(settings),
        "warps": last.warps,
        "candidates": last.candidates,
        "instance": np.frombuffer(last.instance.encode(), np.uint8),
        "unseen": last.unseen,
        "decisions": np.array(list(decided), str),
        "decided": np.array(list(decided.values()), int).reshape(-1, 2),
    }
    cache.write("layout", {"": record})


def load_last(
    cache: Cache, keys: Sequence[str], settings: str, constraints: NumberedConstraints, start: Array
) -> LastLayout | None:
    """In today's numbering, less the fragments that have changed and whatever rested on a decision since undone."""
    stored = cache.latest("layout")
    if not stored or str(stored["settings"]) != settings:
        return None
    numbers = renumbering(stored, keys)
    joins, present = renumbered(stored["joins"], numbers)
    layout = replace(Arrangement.scattered(len(keys)), joins=joins, odds=stored["odds"][present])
    for name in ("turn", "shift"):
        getattr(layout, name)[numbers[numbers >= 0]] = stored[name][numbers >= 0]
    decided = list(_decided(constraints, start))
    kept = np.isin(stored["decisions"], decided)
    old_pins = numbers[stored["decided"][kept & np.char.startswith(stored["decisions"], "pin")]]
    old_pins = old_pins[(old_pins >= 0).all(axis=1)]
    undone = numbers[stored["decided"][~kept]].ravel()
    layout = layout.without(undone[undone >= 0], {"a": old_pins[:, 0], "b": old_pins[:, 1]})
    unseen = np.ones(len(keys), bool)
    unseen[numbers[numbers >= 0]] = stored["unseen"][numbers >= 0]
    current = stored["keys"].tolist() == list(keys) and stored["decisions"].tolist() == decided
    candidates, instance = renumbered(stored["candidates"], numbers)[0], stored["instance"].tobytes().decode()
    warps = np.zeros((len(keys), 2), complex)
    warps[numbers[numbers >= 0]] = stored["warps"][numbers >= 0]
    return LastLayout(layout, warps, candidates, instance, unseen, current)
