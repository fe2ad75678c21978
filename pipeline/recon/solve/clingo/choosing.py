"""Running clingo on one set of facts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import clingo

from recon.running.deadline import Deadline
from recon.running.resources import bundled
from recon.solve.clingo.propagator import GeometryPropagator, Link, Space

# Core-guided search usually proves the optimum at once, but has nothing to show when it does not; branch and
# bound always has an answer. Effort is counted in conflicts rather than seconds, so that results repeat.
_STRATEGIES = (
    ("--opt-strategy=usc,oll,stratify,disjoint,succinct", "--solve-limit=3000"),
    ("--opt-strategy=bb", "--heuristic=Domain", "--solve-limit=1500"),
)
_POLL = 0.1


@dataclass(frozen=True)
class Choice:
    matches: list[int]
    loops: list[int]
    cost: list[int]


class UnsatisfiableError(Exception):
    def __init__(self, decisions: list[int]) -> None:
        self.decisions = decisions  # none can be left out; empty where the rules fail whatever is decided


class UnofferedError(Exception):
    def __init__(self, atom: clingo.Symbol) -> None:
        self.atom = atom


@cache
def own_rules() -> str:
    return "\n".join(bundled(f"asp/{name}.lp").read_text(encoding="utf-8") for name in ("joins", "assemble"))


def choose(
    facts: str, links: Sequence[Link], space: Space, deadline: Deadline, decisions: Sequence[int] = (), rules: str = ""
) -> Choice | None:
    """The best answer found, or None where time or effort ran out before any."""
    if rules:
        _check_offered([facts, rules], len(links))
    return search([facts, rules], GeometryPropagator(links, space), _STRATEGIES, deadline, decisions)


def search(
    texts: Sequence[str], propagator: GeometryPropagator | None, strategies: Sequence[Sequence[str]],
    deadline: Deadline, decisions: Sequence[int] = (),
) -> Choice | None:  # fmt: skip
    """Each strategy is a list of clingo's options, and is tried if the one before did not finish."""
    best = None
    for strategy in strategies:
        control = _grounded(texts, strategy)
        if propagator:
            control.register_propagator(propagator)
        choice, finished, core = _solve(control, decisions, deadline)
        if core is not None:
            raise UnsatisfiableError(_shrunk(control, core, deadline))
        if choice and (best is None or choice.cost < best.cost):
            best = choice
        if finished or deadline.passed():
            break
    return best


def _check_offered(texts: Sequence[str], links: int) -> None:
    """A user's rules may state atoms that stand for nothing."""
    control = _grounded(texts, ())
    for name, most in (("match", links), ("closed", math.inf)):
        for atom in control.symbolic_atoms.by_signature(name, 1):
            (argument,) = atom.symbol.arguments
            if argument.type != clingo.SymbolType.Number or not 0 <= argument.number < most:
                raise UnofferedError(atom.symbol)


def _grounded(texts: Sequence[str], options: Sequence[str]) -> clingo.Control:
    control = clingo.Control([*options, "--warn=none"])
    for text in (own_rules(), *texts):
        control.add("base", [], text)
    control.ground([("base", [])])
    return control


def _solve(
    control: clingo.Control, decisions: Sequence[int], deadline: Deadline
) -> tuple[Choice | None, bool, list[int] | None]:
    """The last answer, whether the search was complete, and the core where there is no answer."""
    atoms = {number: control.symbolic_atoms[clingo.Function("obeyed", [clingo.Number(number)])] for number in decisions}
    assumed = {atom.literal: number for number, atom in atoms.items() if atom}
    answers: list[Choice] = []

    def keep(model: clingo.Model) -> None:
        shown = model.symbols(shown=True)
        matches, loops = (
            sorted({s.arguments[0].number for s in shown if s.match(name, 1)}) for name in ("match", "closed")
        )
        answers[:] = [Choice(matches, loops, list(model.cost))]

    with control.solve(assumptions=list(assumed), on_model=keep, async_=True) as handle:
        while not handle.wait(_POLL):
            if deadline.passed():
                handle.cancel()
        result = handle.get()
        core = [assumed[literal] for literal in handle.core() if literal in assumed] if result.unsatisfiable else None
    answer = answers[0] if answers else None
    return answer, bool(result.exhausted or (answer and not answer.cost)), core


def _shrunk(control: clingo.Control, core: list[int], deadline: Deadline) -> list[int]:
    """clingo's core may name bystanders; drop each decision without which the rest still conflict."""
    for number in list(core):
        if number in core:
            smaller = _solve(control, [other for other in core if other != number], deadline)[2]
            core = core if smaller is None else smaller
    return sorted(set(core))
