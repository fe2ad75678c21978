"""From the paper's facts to a checked instance."""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import clingo

from recon.errors import ReconError
from recon.polygons.instance import LARGEST_COORDINATE, SCALE, Instance, Piece
from recon.polygons.outlines import outline_fault
from recon.solve.clingo.programs import Fact, Program, derive_facts

_FORMS = {
    "poly": ("Piece", "Vertex", "X", "Y"),
    "color": ("Piece", "Side", "Colour"),
    "external_side": ("Piece", "Side"),
    "tolerance": ("T",),
    "delta": ("Degrees",),
    "offset": ("Units",),
    "rangeX": ("Min", "Max"),
    "rangeY": ("Min", "Max"),
    "borders": ("YesOrNo",),
}


class _Statement(NamedTuple):
    """One fact, and where it stands."""

    path: Path
    fact: Fact
    arguments: list[clingo.Symbol]

    def error(self, problem: str, remedy: str) -> ReconError:
        line = f", line {self.fact.line}" if self.fact.line else ""
        return ReconError(f"{self.path}{line}: {problem}", remedy)

    def number(self, position: int, low: int = -LARGEST_COORDINATE, high: int = LARGEST_COORDINATE) -> int:
        term = self.arguments[position]
        if term.type == clingo.SymbolType.Number and low <= (value := term.number) <= high:
            return value
        symbol = self.fact.symbol
        subject = f"{term} in {symbol}" + (f" of piece {self.arguments[0]}" if symbol.name == "poly" else "")
        if term.type == clingo.SymbolType.Number and abs(term.number) > max(high, LARGEST_COORDINATE):
            raise self.error(
                f"{subject} is too large: scaled by {SCALE}, lengths would overflow clingo's integers.",
                f"Use a coarser unit, so that it is at most {high}.",
            )
        raise self.error(f"{subject} is not allowed.", f"Give a whole number from {low} to {high}.")


def read_instance(program: Program, seconds: float | None = None) -> tuple[Instance, list[str]]:
    """The instance, and warnings about what was ignored. `seconds` bounds the grounding of any rules in it."""
    facts, warnings = derive_facts(program, seconds)
    stated, ignored = _by_predicate(program, facts)
    if not stated["poly"]:
        raise ReconError(f"{program.path} has no pieces.", "Describe each with poly(Piece,Vertex,X,Y). facts.")
    tolerance, delta, offset = (_only(stated[name]) for name in ("tolerance", "delta", "offset"))
    range_x, range_y = _span(_only(stated["rangeX"])), _span(_only(stated["rangeY"]))
    borders = _is_yes(_only(stated["borders"]))
    if borders and not (range_x and range_y):
        warnings = [*warnings, f"{program.path}: borders(yes) is ignored, since it needs both rangeX and rangeY."]
    instance = Instance(
        _pieces(stated),
        # Differences are whole numbers that must stay below the tolerance, so 1 already means exact.
        max(tolerance.number(0, 0, 100 * LARGEST_COORDINATE), 1) if tolerance else Instance.tolerance,
        delta.number(0, 1, 360) if delta else Instance.delta,
        offset.number(0, 0) if offset else None,
        range_x,
        range_y,
        borders and bool(range_x and range_y),
    )
    return instance, [*warnings, *ignored]


def _by_predicate(program: Program, facts: Iterable[Fact]) -> tuple[dict[str, list[_Statement]], list[str]]:
    stated: dict[str, list[_Statement]] = defaultdict(list)
    for fact in facts:
        name, statement = fact.symbol.name, _Statement(program.path, fact, list(fact.symbol.arguments))
        if name in _FORMS and (len(statement.arguments) != len(_FORMS[name]) or fact.symbol.negative):
            raise statement.error(f"{fact.symbol} has the wrong form.", f"Write {name}({','.join(_FORMS[name])}).")
        stated[name].append(statement)
    ignored = []
    for name in sorted(stated.keys() - _FORMS.keys()):
        guess = "".join(f" Did you mean {known}?" for known in difflib.get_close_matches(name, _FORMS, 1, 0.75))
        if guess or program.plain_facts is not None:  # among rules, other predicates are the user's helpers
            ignored.append(stated[name][0].error(f"{name} is not known, and is ignored.{guess}", "").problem)
    return stated, ignored


def _only(statements: list[_Statement]) -> _Statement | None:
    for later in statements[1:]:
        if later.arguments != statements[0].arguments:
            raise later.error(f"{later.fact.symbol} contradicts {statements[0].fact.symbol}.", "Keep one of them.")
    return statements[0] if statements else None


def _span(statement: _Statement | None) -> tuple[int, int] | None:
    if not statement:
        return None
    low, high = statement.number(0), statement.number(1)
    if low >= high:
        raise statement.error(f"{statement.fact.symbol} leaves no room.", "Give the smaller number first.")
    return low, high


def _is_yes(statement: _Statement | None) -> bool:
    if statement and str(statement.arguments[0]) not in ("yes", "no"):
        raise statement.error(f"{statement.fact.symbol} is not allowed.", "Write borders(yes) or borders(no).")
    return statement is not None and str(statement.arguments[0]) == "yes"


def _pieces(stated: dict[str, list[_Statement]]) -> tuple[Piece, ...]:
    vertices: dict[clingo.Symbol, dict[int, list[_Statement]]] = defaultdict(lambda: defaultdict(list))
    for statement in stated["poly"]:
        vertices[statement.arguments[0]][statement.number(1, 0)].append(statement)
    colours: dict[clingo.Symbol, dict[int, frozenset[str]]] = defaultdict(dict)
    external: dict[clingo.Symbol, frozenset[int]] = defaultdict(frozenset)
    for statement in stated["color"] + stated["external_side"]:
        (piece, _, *colour), side = statement.arguments, statement.number(1)
        if side not in vertices.get(piece, ()):
            problem = f"{statement.fact.symbol} names side {side} of piece {piece}, which does not exist."
            raise statement.error(problem, "Side I runs from vertex I to the next.")
        if colour:
            colours[piece][side] = colours[piece].get(side, frozenset()) | {str(colour[0])}
        else:
            external[piece] |= {side}
    names = sorted(vertices, key=lambda name: (str(name) != "0", name))
    return tuple(Piece(str(name), _outline(name, vertices[name]), colours[name], external[name]) for name in names)


def _outline(name: clingo.Symbol, vertices: dict[int, list[_Statement]]) -> tuple[tuple[int, int], ...]:
    points = []
    for expected, index in enumerate(sorted(vertices)):
        statement, *repeats = vertices[index]
        if index != expected:
            problem = f"piece {name} has vertex {index} but no vertex {expected}."
            raise statement.error(problem, "Number its vertices 0, 1, 2 and so on, without a gap.")
        for repeat in repeats:
            if repeat.arguments != statement.arguments:
                raise repeat.error(f"piece {name} has vertex {index} in two places.", "Keep one of them.")
        points.append((statement.number(2), statement.number(3)))
    if fault := outline_fault(tuple(points)):
        raise vertices[0][0].error(f"piece {name} {fault[0]}", fault[1])
    return tuple(points)
