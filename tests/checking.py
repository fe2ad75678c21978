"""Runs asp/check.lp on every answer that clingo gives during the tests."""

import clingo

from recon.running.resources import bundled
from recon.solve.clingo import choosing


def faults(facts, choice, decisions=()):
    control = clingo.Control(["--warn=none"])
    answer = (("match", choice.matches), ("closed", choice.loops), ("obeyed", decisions))
    atoms = " ".join(f"{name}({number})." for name, numbers in answer for number in numbers)
    control.add("\n".join([bundled("asp/check.lp").read_text(encoding="utf-8"), facts, atoms]))
    control.ground([("base", [])])
    return sorted(str(atom.symbol) for atom in control.symbolic_atoms.by_signature("fault", 1))


def checking(search=choosing.search):
    def checked(texts, propagator, strategies, deadline, decisions=()):
        choice = search(texts, propagator, strategies, deadline, decisions)
        assert choice is None or faults(texts[-2], choice, decisions) == []  # the user's rules come last
        return choice

    return checked
