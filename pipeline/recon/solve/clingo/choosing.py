"""Running clingo on one set of facts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import cycle, islice
from typing import Any, NamedTuple

import clingo
import numpy as np

from recon.running.deadline import Deadline
from recon.running.resources import bundled
from recon.solve.clingo.propagator import GeometryPropagator

# Core-guided search usually proves the optimum at once, but has nothing to show when it does not; branch and
# bound always has an answer.
_PROVING, _IMPROVING = "usc,oll,disjoint,succinct", "bb"
_FREED_BODIES = (2, 3, 4, 5)  # revision by revision
_POLL = 0.1  # seconds


class Effort(NamedTuple):
    """Counted in conflicts rather than seconds, so that results repeat."""

    proving: int = 3000
    improving: int = 1500
    revisions: int = 0  # times that a few bodies of an unproved answer are freed and solved again


@dataclass(frozen=True)
class Choice:
    matches: list[int]
    closed: list[int]  # those of them that close a loop
    cost: list[int]
    proved: bool = False  # to be the best


class UnsatisfiableError(Exception):
    def __init__(self, decisions: list[int]) -> None:
        self.decisions = decisions  # none can be left out; empty where the rules fail whatever is decided


class UnofferedError(Exception):
    def __init__(self, atom: clingo.Symbol) -> None:
        self.atom = atom


@cache
def own_rules() -> str:
    names = "joins", "assemble", "draft", "places"
    return "\n".join(bundled(f"asp/{name}.lp").read_text(encoding="utf-8") for name in names)


def choose(
    facts: str, propagator: GeometryPropagator, effort: Effort = Effort(), decisions: Sequence[int] = (),  # noqa: B008
    rules: str = "", deadline: Deadline | None = None,
) -> Choice | None:  # fmt: skip
    """The best answer found, or None where time or effort ran out before any. It grounds once, and solves often."""
    control, deadline = clingo.Control(["--heuristic=Domain", "--warn=none"]), deadline or Deadline()
    for text in (own_rules(), facts, rules):
        control.add("base", [], text)
    control.ground([("base", [])])
    if rules:
        _check_offered(control, len(propagator.links))
    control.register_propagator(propagator)

    def attempt(strategy: str, conflicts: int, best: Choice | None, kept: Sequence[int] = ()) -> Choice | None:
        settings: Any = control.configuration
        settings.solver.opt_strategy, settings.solve.solve_limit = strategy, str(conflicts)
        propagator.lazy = strategy == _PROVING
        choice, core = _solve(control, decisions, deadline, kept)
        if core is not None and not kept:
            raise UnsatisfiableError(_shrunk(control, core, deadline))
        if choice and (best is None or choice.cost < best.cost or (choice.proved and not kept)):
            return replace(choice, proved=choice.proved and not kept)
        return best

    best = attempt(_PROVING, effort.proving, None) if effort.proving else None
    if not (best and best.proved):
        best = attempt(_IMPROVING, effort.improving, best)
    rng = np.random.default_rng(0)
    for count in islice(cycle(_FREED_BODIES), effort.revisions):
        if best and not best.proved and not deadline.passed():
            freed = _some_bodies(propagator, count, rng)
            kept = [number for number in best.matches if freed.isdisjoint(propagator.links[number][:2])]
            best = attempt(_PROVING, effort.proving // 3, best, kept) if kept else best
    return best


def _some_bodies(propagator: GeometryPropagator, count: int, rng: np.random.Generator) -> set[int]:
    """A few that matches connect, the stronger matches more often. Those come first among the links."""
    links, freed = propagator.links, set[int]()
    for _ in range(4 * count):
        near = [link for link in links if not freed or (link.a in freed) != (link.b in freed)]
        if near and len(freed) < count:
            freed.update(near[int(len(near) * rng.random() ** 2)][:2])
    return freed


def _check_offered(control: clingo.Control, links: int) -> None:
    """A user's rules may state atoms that stand for nothing."""
    for name in ("match", "closed"):
        for atom in control.symbolic_atoms.by_signature(name, 1):
            (argument,) = atom.symbol.arguments
            if argument.type != clingo.SymbolType.Number or not 0 <= argument.number < links:
                raise UnofferedError(atom.symbol)


def _solve(
    control: clingo.Control, decisions: Sequence[int], deadline: Deadline, kept: Sequence[int] = ()
) -> tuple[Choice | None, list[int] | None]:
    """The last answer that has the `kept` matches; and the core, where there is none."""
    atoms = {number: control.symbolic_atoms[clingo.Function("obeyed", [clingo.Number(number)])] for number in decisions}
    assumed = {atom.literal: number for number, atom in atoms.items() if atom}
    answers: list[Choice] = []

    def keep(model: clingo.Model) -> None:
        shown = model.symbols(shown=True)
        matches, closed = (
            sorted({s.arguments[0].number for s in shown if s.match(name, 1)}) for name in ("match", "closed")
        )
        answers[:] = [Choice(matches, closed, list(model.cost))]

    fixed = [(clingo.Function("match", [clingo.Number(number)]), True) for number in kept]
    with control.solve(assumptions=[*assumed, *fixed], on_model=keep, async_=True) as handle:
        while not handle.wait(_POLL):
            if deadline.passed():
                handle.cancel()
        result = handle.get()
        core = [assumed[literal] for literal in handle.core() if literal in assumed] if result.unsatisfiable else None
    return replace(answers[0], proved=result.exhausted or not answers[0].cost) if answers else None, core


def _shrunk(control: clingo.Control, core: list[int], deadline: Deadline) -> list[int]:
    """clingo's core may name bystanders; drop each decision without which the rest still conflict."""
    for number in list(core):
        if number in core:
            smaller = _solve(control, [other for other in core if other != number], deadline)[1]
            core = core if smaller is None else smaller
    return sorted(set(core))
