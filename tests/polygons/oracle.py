"""Geometry that shares no code with either engine, and small puzzles to try it on."""

import math
from itertools import combinations
from pathlib import Path

from hypothesis import assume
from hypothesis import strategies as st
from shapely import LineString, Polygon, affinity, box
from shapely.ops import split

from recon.polygons.instance import Instance, Piece
from recon.polygons.reading import read_instance
from recon.solve.clingo.programs import parse_program

DATA = Path(__file__).parents[2] / "data" / "polygons"


def parse(text):
    return read_instance(parse_program(text, Path("pieces.lp")))[0]


def sample(name, extra=""):
    return parse((DATA / f"{name}.lp").read_text(encoding="utf-8") + extra)


def sides(ring):
    return list(zip(ring, [*ring[1:], ring[0]], strict=True))


def assert_valid(instance, layout):
    """For layouts whose vertices are whole, so that rounding hides nothing."""
    x0, y0 = instance.pieces[0].vertices[0]
    assert layout[0] == tuple((x - x0, y - y0) for x, y in instance.pieces[0].vertices)
    for piece, ring in zip(instance.pieces, layout, strict=True):
        assert Polygon(ring).exterior.is_ccw
        for (a, placed_a), (b, placed_b) in combinations(zip(piece.vertices, ring, strict=True), 2):
            assert math.isclose(math.dist(a, b), math.dist(placed_a, placed_b))
    polygons = [Polygon(ring) for ring in layout]
    assert all(one.disjoint(other) or one.touches(other) for one, other in combinations(polygons, 2))
    if instance.range_x:
        frame = box(instance.range_x[0], instance.range_y[0], instance.range_x[1], instance.range_y[1])
        assert all(map(frame.covers, polygons))
        assert not instance.borders or set(frame.exterior.coords) <= {point for ring in layout for point in ring}


def brute_force(instance, matches):
    """Every layout, unrounded, by hanging piece after piece on the sides of those already placed."""
    pairs = [pair for first, second, _ in matches for pair in ((first, second), (second, first))]
    shapes = [Polygon(piece.vertices) for piece in instance.pieces]
    (left, right), (bottom, top) = instance.range_x or (-1e6, 1e6), instance.range_y or (-1e6, 1e6)
    frame = box(left, bottom, right, top).buffer(1e-6)
    x0, y0 = instance.pieces[0].vertices[0]
    states = [{0: affinity.translate(shapes[0], -x0, -y0)}]
    for _ in shapes[1:]:
        grown = {}
        for state in states:
            for (a, i), (b, j) in pairs:
                if a in state and b not in state:
                    moved = _against(shapes[b], j, state[a], i)
                    if frame.covers(moved) and not any(map(moved.buffer(-1e-6).intersects, state.values())):
                        grown[_fingerprint(state | {b: moved})] = state | {b: moved}
        states = list(grown.values())
    corners = {(x, y) for x in (left, right) for y in (bottom, top)} if instance.borders else set()
    return [layout for layout in map(_fingerprint, states) if corners <= {point for _, r in layout for point in r}]


def _fingerprint(state):
    return tuple(
        (index, tuple((round(x, 7), round(y, 7)) for x, y in state[index].exterior.coords[:-1]))
        for index in sorted(state)
    )


def _against(loose, j, fixed, i):
    (ax, ay), (bx, by) = fixed.exterior.coords[i : i + 2]
    (cx, cy), (dx, dy) = loose.exterior.coords[j : j + 2]
    angle = math.atan2(ay - by, ax - bx) - math.atan2(dy - cy, dx - cx)
    return affinity.translate(affinity.rotate(loose, angle, (cx, cy), use_radians=True), bx - cx, by - cy)


@st.composite
def puzzles(draw, boxes=("filled", "roomy", "none")):
    """A rectangle cut into three or four pieces by bent cuts, which leave concave corners and T-junctions."""
    width, height = draw(st.integers(5, 8)), draw(st.integers(4, 7))
    x, y = st.integers(1, width - 1), st.integers(1, height - 1)
    bend = draw(st.tuples(x, y))
    left, right = sorted(
        split(box(0, 0, width, height), LineString([(draw(x), 0), bend, (draw(x), height)])).geoms,
        key=lambda part: part.bounds,
    )
    parts = [left, *split(right, LineString([bend, (width, draw(y))])).geoms]
    if draw(st.booleans()):
        parts[:1] = split(left, LineString([bend, (0, draw(y))])).geoms
    rings = []
    for number, part in enumerate(parts):
        plain = part.simplify(0) if draw(st.booleans()) else part
        ring = list((plain if plain.exterior.is_ccw else plain.reverse()).exterior.coords[:-1])
        assume(all(value.is_integer() for point in ring for value in point))
        for _ in range(draw(st.integers(0, 3)) if number else 0):
            ring = [(-y, x) for x, y in ring]
        rings.append(tuple((int(x), int(y)) for x, y in ring))
    pieces, kind = tuple(Piece(str(index), ring) for index, ring in enumerate(rings)), draw(st.sampled_from(boxes))
    if kind == "none":
        return Instance(pieces, tolerance=1)
    (x0, y0), room = rings[0][0], 3 * (kind == "roomy")
    spans = (-x0 - room, width - x0 + room), (-y0 - room, height - y0 + room)
    return Instance(pieces, 1, 1, None, *spans, borders=kind == "filled")
