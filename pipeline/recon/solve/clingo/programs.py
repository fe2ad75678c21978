"""Users' `.lp` files: read so that no code in them runs, and grounded so that a runaway rule can be stopped.

program = read_program(path)
warnings = rehearse(program, own_rules_and_facts, seconds)
control.add(program.text)  # safe now, and known to ground in time
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import clingo

from recon.errors import ReconError
from recon.files import limits
from recon.files.text import decode_text
from recon.solve.clingo.child import Event, Job, TimeLimitError, run_apart
from recon.solve.clingo.syntax import check_syntax, locate

_NAME = r"(?!not\b)[a-z]\w*+"
_TERM = rf'\s*+(?:0|-?[1-9]\d{{0,8}}|{_NAME}|"[^"\\\n]*+")\s*+'
_ATOM = rf"{_NAME}(?:\({_TERM}(?:,{_TERM}){{0,99}}\))?"  # `*+` after a group is faulty before Python 3.11.5
_PLAIN = re.compile(rf"\s++|%(?!\*).*+|({_ATOM})\s*+\.", re.ASCII)
_RUNAWAY = "Look for a huge range such as 1..1000000000, or a rule that feeds itself without end."


class Fact(NamedTuple):
    symbol: clingo.Symbol
    line: int | None  # None where the file holds more than plain facts


@dataclass(frozen=True)
class Program:
    """Well-formed ASP with no `#script`, `#include` or `@function`."""

    path: Path
    text: str
    plain_facts: tuple[Fact, ...] | None  # where the text holds nothing else


def read_program(path: Path) -> Program:
    """Raises a ReconError that names the file and the line."""
    return parse_program(decode_text(path, limits.read_at_most(path, limits.FACTS_BYTES, "a file of facts")), path)


def parse_program(text: str, path: Path) -> Program:
    """As `read_program`, for text in memory; `path` is what messages call it."""
    if (facts := _plain_facts(text)) is None:
        limits.check_size(path, len(text), limits.RULES_BYTES, "a file with more than plain facts")
        check_syntax(path, text)
    return Program(path, text, facts)


def rehearse(program: Program, alongside: str, seconds: float | None) -> list[str]:
    """Ground the program with recon's own text in a child process, and return clingo's warnings about it.

    Raises a ReconError for an unsafe rule or for gigabytes of memory, and a TimeLimitError after `seconds`.
    Ctrl-C ends the child and is raised as usual. Plain facts need no rehearsal, and cost nothing.
    """
    if program.plain_facts is not None:
        return []
    return _warnings(program, _ground(program, Job(alongside, program.text), seconds))


def derive_facts(program: Program, seconds: float | None) -> tuple[tuple[Fact, ...], list[str]]:
    """All that a program without choices states or derives, and clingo's warnings. Raises as `rehearse` does."""
    if program.plain_facts is not None:
        return program.plain_facts, []
    events = _ground(program, Job("", program.text, "atoms"), seconds)
    found = dict(events)
    if found["conflicting"]:
        raise ReconError(f"{program.path}: its facts break one of its own constraints.", "Correct one or the other.")
    if undecided := [atom for atom, is_fact in found["atoms"] if not is_fact]:
        raise ReconError(f"{program.path} leaves open whether {undecided[0]} holds.", "State it as a fact, or drop it.")
    return tuple(Fact(clingo.parse_term(atom), None) for atom, _ in found["atoms"]), _warnings(program, events)


def _is_all_plain(text: str) -> bool:
    end = 0
    while token := _PLAIN.match(text, end):
        end = token.end()
    return end == len(text)


def _plain_facts(text: str) -> tuple[Fact, ...] | None:
    if "\f" in text or "\v" in text or not _is_all_plain(text):
        return None
    facts, line = [], 1
    for token in _PLAIN.finditer(text):
        if token[1]:
            facts.append(Fact(clingo.parse_term(token[1]), line))
        line += token[0].count("\n")
    return tuple(facts)


def _ground(program: Program, job: Job, seconds: float | None) -> list[Event]:
    with run_apart(job, seconds) as stream:
        events = list(stream)
    kind, value = events[-1]
    if kind == "late":
        raise TimeLimitError(f"The time limit came while {program.path} was still being grounded.", _RUNAWAY)
    if kind == "memory":
        raise ReconError(f"Grounding {program.path} took over {value / 2**30:.0f} GB of memory.", _RUNAWAY)
    if kind == "died":
        raise ReconError(f"clingo stopped without an answer while grounding {program.path}.", _RUNAWAY)
    if kind == "failed":
        errors = [text for kind, text in events if kind == "message" and ": error: " in text] or [value]
        problem = locate(program.path, errors[0]) or f"{program.path}: {' '.join(errors[0].split())}."
        raise ReconError(problem, "Correct that rule, and try again.")
    return events


def _warnings(program: Program, events: list[Event]) -> list[str]:
    located = (locate(program.path, text) for kind, text in events if kind == "message")
    return list(dict.fromkeys(text for text in located if text))
