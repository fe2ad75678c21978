"""The last layout, stored so that the next run can start from it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from recon.actions.assemble.candidates import renumbered
from recon.actions.assemble.rims import renumbering
from recon.arrays import Array
from recon.project.cache import Cache
from recon.solve.fit.arrangement import Arrangement, in_order, no_ties
from recon.solve.given.constraints import NumberedConstraints


@dataclass(frozen=True, eq=False)
class LastLayout:
    layout: Arrangement
    warps: Array  # the corrections of the outlines, which the layout and the candidates are for
    candidates: Array  # with those that the search added
    instance: str
    unseen: Array  # masks the nodes that no finished search has had
    awake: Array  # masks those, and the nodes beside which anything has changed since

    @classmethod
    def none(cls, fragments: int, nodes: int) -> "LastLayout":
        warps, unseen = np.zeros((fragments, 2), complex), np.ones(nodes, bool)
        return cls(Arrangement.scattered(nodes), warps, no_ties(), "", unseen, unseen)


class Setting(NamedTuple):
    """What a layout is the answer to."""

    keys: Sequence[str]  # of the nodes
    options: str  # under others, the search starts afresh
    weights: str  # under others, it looks at everything again
    constraints: NumberedConstraints
    start: Array  # as `Shapes` has it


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


def save_last(cache: Cache, setting: Setting, last: LastLayout) -> None:
    decided = _decided(setting.constraints, setting.start)
    record = {
        **vars(last.layout),
        **{name: np.array(getattr(setting, name)) for name in ("keys", "options", "weights")},
        "warps": last.warps,
        "candidates": last.candidates,
        "instance": np.frombuffer(last.instance.encode(), np.uint8),
        "unseen": last.unseen,
        "decisions": np.array(list(decided), str),
        "decided": np.array(list(decided.values()), int).reshape(-1, 2),
    }
    cache.write("layout", {"": record})


def load_last(cache: Cache, setting: Setting) -> LastLayout | None:
    """In today's numbering, less the nodes that have changed and whatever rested on a decision since undone."""
    stored = cache.latest("layout")
    if not stored or str(stored["options"]) != setting.options:
        return None
    numbers, fragments = renumbering(stored, setting.keys), len(setting.start) - 1
    last, present = LastLayout.none(fragments, len(setting.keys)), numbers >= 0
    for name, values in (("turn", last.layout.turn), ("shift", last.layout.shift), ("unseen", last.unseen)):
        values[numbers[present]] = stored[name][present]
    warped = np.flatnonzero(present[: len(stored["warps"])])
    last.warps[numbers[warped]] = stored["warps"][warped]

    decided = _decided(setting.constraints, setting.start)
    kept, before = np.isin(stored["decisions"], list(decided)), set(stored["decisions"].tolist())
    old_pins = numbers[stored["decided"][kept & np.char.startswith(stored["decisions"], "pin")]]
    old_pins, undone = old_pins[(old_pins >= 0).all(axis=1)], numbers[stored["decided"][~kept]].ravel()
    undone = undone[(undone >= 0) & (undone < fragments)]
    ties, whole = renumbered(stored["ties"], numbers)
    layout = replace(last.layout, ties=in_order(ties)).without(undone, {"a": old_pins[:, 0], "b": old_pins[:, 1]})

    awake = last.unseen | (str(stored["weights"]) != setting.weights)
    bereft = numbers[np.append(stored["ties"]["a"][~whole], stored["ties"]["b"][~whole])]
    newly = [node for name, nodes in decided.items() if name not in before for node in nodes]
    awake[np.concatenate([undone, bereft[bereft >= 0], np.array(newly, int)])] = True
    candidates, instance = in_order(renumbered(stored["candidates"], numbers)[0]), stored["instance"].tobytes().decode()
    return replace(last, layout=layout, candidates=candidates, instance=instance, awake=awake)
