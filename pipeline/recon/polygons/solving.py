"""Solving an instance with either engine."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Literal

from recon.polygons import default_engine, grounded_engine, reasons
from recon.polygons.good_match import find_matches
from recon.polygons.instance import Instance, PolygonLayout

Engine = Literal["default", "grounded"]

_GROUNDED_LIMITS = "The grounded engine tries only whole-unit vertices within the offset; the default one tries more."


@dataclass
class Outcome:
    layouts: list[PolygonLayout] = field(default_factory=list)  # no two have every vertex in the same place
    stopped_by: Literal["the time limit", "Ctrl-C"] | None = None
    reasons: list[str] = field(default_factory=list)  # why there is no layout
    seconds: float = 0.0  # without the start-up of any process


def solve(
    instance: Instance,
    engine: Engine = "default",
    wanted: int | None = 1,
    time_limit: float | None = None,
    on_layout: Callable[[int, PolygonLayout], None] = lambda number, layout: None,
) -> Outcome:
    """Up to `wanted` layouts, or all of them for None. The time limit and Ctrl-C keep those found so far.

    `on_layout` gets each, numbered from 1, when it is found: proving that there is no other can take far longer.
    """
    outcome, seen = Outcome(), set()
    starts = [time.perf_counter()]
    deadline = float("inf") if time_limit is None else time.monotonic() + time_limit
    try:
        matches = find_matches(instance, deadline)
        if obstacles := reasons.obstacles(instance, matches):
            return Outcome(reasons=obstacles + reasons.shortfall(instance), seconds=time.perf_counter() - starts[0])
        if engine == "grounded":
            layouts = grounded_engine.search(instance, deadline, lambda: starts.append(time.perf_counter()))
        else:
            layouts = default_engine.search(instance, matches, deadline)
        with closing(layouts):
            for layout in layouts:
                if layout not in seen:
                    seen.add(layout)
                    outcome.layouts.append(layout)
                    on_layout(len(seen), layout)
                if len(seen) == wanted:
                    break
    except TimeoutError:
        outcome.stopped_by = "the time limit"
    except KeyboardInterrupt:
        outcome.stopped_by = "Ctrl-C"
    outcome.seconds = time.perf_counter() - starts[-1]
    if not outcome.layouts:
        outcome.reasons = reasons.shortfall(instance)
        if not outcome.stopped_by:
            outcome.reasons += [reasons.exhausted(instance), *([_GROUNDED_LIMITS] if engine == "grounded" else [])]
    return outcome
