"""Runs asp/check.lp on every answer that clingo gives during the tests, with its geometry measured afresh."""

from itertools import combinations

import clingo
import shapely

from recon.geometry.poses import Pose, as_points
from recon.geometry.shapes import solid
from recon.match.contour import FINE
from recon.running.resources import bundled
from recon.solve.clingo import choosing
from recon.solve.search.space import GroupSpace

GROSS_OVERLAP, GROSS_MISS = 0.3, 3  # laid out along other links, a right answer drifts a little


def laid_out(links):
    """For each body, the first of its tree, and its pose in that one's frame."""
    placed = {}
    for root in sorted({link.a for link in links}):
        waiting = [(root, Pose())]
        for body, pose in waiting:
            if body not in placed:
                placed[body] = root, pose
                waiting += [(b, pose @ step) for a, b, step in links if a == body]
                waiting += [(a, pose @ step.inverse()) for a, b, step in links if b == body]
    return placed


def overlapping_groups(space, placed):
    shapes, outlines, bodies = space._shapes, [], []
    for body, (root, pose) in placed.items():
        for one in space.members[body].tolist():
            rim = shapes.points[FINE * shapes.start[one] : FINE * shapes.start[one + 1] : 2 * FINE]
            outlines.append(solid(as_points((pose @ space.pose_in_body(body, one)).move(rim) + 1e3 * root)))
            bodies.append(body)
    for i, j in shapely.STRtree(outlines).query(outlines, "intersects").T if outlines else ():
        smaller = min(outlines[i].area, outlines[j].area)
        if bodies[i] < bodies[j] and (outlines[i] & outlines[j]).area > GROSS_OVERLAP * smaller:
            yield bodies[i], bodies[j]


def geometry(choice, propagator):
    links, space = [propagator.links[number] for number in choice.matches], propagator.space
    placed = laid_out(links)

    def between(a, b):
        return placed[a][1].inverse() @ placed[b][1]

    if isinstance(space, GroupSpace):
        linked = {frozenset(link[:2]) for link in links}  # these may bend to meet
        clashing = [pair for pair in overlapping_groups(space, placed) if frozenset(pair) not in linked]
        missing = [space.apart(link, between(link.a, link.b)) > GROSS_MISS for link in links]
    else:
        together = [(a, b) for a, b in combinations(placed, 2) if placed[a][0] == placed[b][0]]
        clashing = [(a, b) for a, b in together if space.clash(a, b, between(a, b))]
        missing = [not space.closes(link, between(link.a, link.b)) for link in links]
    misses = (f"misses({number})." for number, missed in zip(choice.matches, missing, strict=True) if missed)
    return " ".join([*(f"clashing({a},{b})." for a, b in clashing), *misses])


def faults(facts, choice, decisions=(), propagator=None):
    control = clingo.Control(["--warn=none"])
    answer = (("match", choice.matches), ("closed", choice.closed), ("obeyed", decisions))
    atoms = " ".join(f"{name}({number})." for name, numbers in answer for number in numbers)
    measured = geometry(choice, propagator) if propagator else ""
    control.add("\n".join([bundled("asp/check.lp").read_text(encoding="utf-8"), facts, atoms, measured]))
    control.ground([("base", [])])
    return sorted(str(atom.symbol) for atom in control.symbolic_atoms.by_signature("fault", 1))


def checking(choose=choosing.choose):
    def checked(facts, propagator, *arguments, decisions=(), **options):
        choice = choose(facts, propagator, *arguments, decisions=decisions, **options)
        assert choice is None or faults(facts, choice, decisions, propagator) == []
        return choice

    return checked
