"""The paper's method: the rules of asp/grounded/ do everything, in a process that the time limit can end."""

import time
from collections.abc import Callable, Generator
from dataclasses import replace

import clingo

from recon.errors import ReconError
from recon.polygons.instance import Instance, PolygonLayout
from recon.polygons.writing import instance_facts
from recon.running.resources import bundled
from recon.solve.clingo.child import Job, run_apart

RULES = ("trigonometry.lp", "preprocess.lp", "place.lp", "overlap.lp")
LONGEST_SPAN = 10_000  # of a piece; the cross products of longer sides overflow 32 bits
_OTHER_ENGINE = "Use the default engine, or a smaller offset."


def search(instance: Instance, deadline: float, started: Callable[[], None]) -> Generator[PolygonLayout, None, None]:
    """As `default_engine.search`. Calls `started` when the process is up."""
    _check_spans(instance)
    numbered = tuple(replace(piece, name=str(index)) for index, piece in enumerate(instance.pieces))
    rules = "".join(bundled(f"asp/grounded/{name}").read_text(encoding="utf-8") for name in RULES)
    job = Job(rules + instance_facts(replace(instance, pieces=numbered)), "", "models", ("--models=0", "--project"))
    with run_apart(job, deadline - time.monotonic()) as events:
        for kind, value in events:
            if kind == "started":
                started()
            elif kind == "model":
                yield _layout(instance, value)
            elif kind == "late":
                raise TimeoutError
            elif kind == "memory":
                raise ReconError(f"The grounded engine needed over {value / 2**30:.0f} GB of memory.", _OTHER_ENGINE)
            elif kind in ("failed", "died"):
                raise ReconError(f"The grounded engine stopped: {value or 'its process was ended'}.", _OTHER_ENGINE)


def _check_spans(instance: Instance) -> None:
    for piece in instance.pieces:
        if abs(piece.ring).max() > LONGEST_SPAN:
            raise ReconError(
                f"Piece {piece.name} spans over {LONGEST_SPAN} units, which would overflow clingo's integers "
                "in the grounded engine.",
                "Use the default engine, or a coarser unit.",
            )


def _layout(instance: Instance, atoms: list[str]) -> PolygonLayout:
    rings: list[list[tuple[int, int]]] = [[] for _ in instance.pieces]
    for piece, _, x, y in sorted([term.number for term in clingo.parse_term(atom).arguments] for atom in atoms):
        rings[piece].append((x, y))
    return tuple(map(tuple, rings))
