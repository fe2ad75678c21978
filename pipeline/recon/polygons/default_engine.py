"""The engine that `recon assemble` shares: clingo chooses matches, and a propagator holds the geometry."""

import time
from collections.abc import Generator, Sequence

import clingo

from recon.polygons.frontier import FrontierPropagator
from recon.polygons.good_match import Match
from recon.polygons.instance import Instance, PolygonLayout
from recon.polygons.shapes import Shapes
from recon.running.resources import bundled

# A restart would lay every piece again.
_ARGUMENTS = ("--models=0", "--enum-mode=record", "--restarts=no")


def search(instance: Instance, matches: Sequence[Match], deadline: float) -> Generator[PolygonLayout, None, None]:
    """Every layout, as it is found. Raises TimeoutError once `time.monotonic()` passes the deadline."""
    shapes = Shapes(instance, matches)
    propagator = FrontierPropagator(shapes, instance.borders)
    control = clingo.Control(_ARGUMENTS)
    for rules in ("asp/joins.lp", "asp/polygons.lp"):
        control.add(bundled(rules).read_text(encoding="utf-8"))
    control.add(solver_facts(instance, matches))
    control.ground([("base", [])])
    control.register_propagator(propagator)
    with control.solve(yield_=True, async_=True) as handle:
        while True:
            handle.resume()
            while time.monotonic() < deadline and not handle.wait(0.05):  # short waits let Ctrl-C through
                pass
            if time.monotonic() >= deadline:
                raise TimeoutError
            if (model := handle.model()) is None:
                return
            rings = (propagator.pose(piece).move(ring).tolist() for piece, ring in enumerate(shapes.rings))
            yield tuple(tuple((_nearest(point.real), _nearest(point.imag)) for point in ring) for ring in rings)
            # Fewer of the same matches would only give the same layout, so the next must use a new one.
            literals = (atom.literal for atom in control.symbolic_atoms.by_signature("match", 1))
            model.context.add_clause([literal for literal in literals if not model.is_true(literal)])


def solver_facts(instance: Instance, matches: Sequence[Match]) -> str:
    """All that clingo is told. There is no coordinate or angle in it."""
    facts = [f"piece(0..{len(instance.pieces) - 1}).", f"good_match({len(matches)},box,0,1)."]
    for index, ((a, i), (b, j), _) in enumerate(matches):
        facts.append(f"good_match({index},{a},{b},1). uses({index},side({a},{i})). uses({index},side({b},{j})).")
    if instance.fills_box:
        facts.append("fills_box.")
    return "\n".join(facts)


def _nearest(value: float) -> int:
    """An exact half always rounds up, whichever chain of matches led to it."""
    return round(value + 1e-6)
