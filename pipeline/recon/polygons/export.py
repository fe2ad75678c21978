"""Photographed or drawn outlines as an instance that `recon solve` reads."""

import json
from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Array, Points
from recon.core.fragment import Fragment, Plane
from recon.errors import ReconError
from recon.geometry.polylines import arc_lengths, signed_area
from recon.geometry.transforms import apply
from recon.polygons.instance import LARGEST_COORDINATE, SCALE, Instance, Piece, Vertices
from recon.polygons.outlines import outline_fault
from recon.polygons.writing import instance_facts, piece_facts

_UP = np.array([1, -1])  # pictures have y down, and the paper has it up
_PALETTE = {  # CIE Lab. Few and far apart, since sides match only where their names are equal
    "black": (15, 0, 0),
    "grey": (52, 0, 2),
    "white": (88, 0, 6),
    "red": (42, 42, 28),
    "brown": (36, 12, 20),
    "yellow": (70, 8, 48),
    "green": (50, -26, 20),
    "blue": (45, -2, -30),
    "purple": (38, 30, -22),
}


def project_facts(fragments: Sequence[Fragment]) -> str:
    """`poly/4` for each fragment's polyline and `color/3` for each of its segments, all in one unit."""
    plane = Plane.of(fragments)
    rings = [apply(plane.to_local(fragment), fragment.outline) for fragment in fragments]
    scale = _fitting_scale(rings, 100 if plane.unit == "mm" else 10)
    parts = [f"% One unit is {1 / scale:g} {plane.unit}, and y points up.\n"]
    for number, (fragment, ring) in enumerate(zip(fragments, rings, strict=True)):
        exact = ring * scale * _UP
        vertices = _untangled(exact)
        piece = Piece(str(number), vertices, _segment_colours(fragment, exact, vertices))
        parts.append(f"\n% Piece {number} is {json.dumps(fragment.id)}\n{piece_facts(piece)}")
    return "".join(parts)


def instance_text(rings: list[Points]) -> str:
    """Pieces drawn on a screen (y down, either winding), with a tolerance that forgives a slightly unsteady hand."""
    drawn = [np.asarray(ring, float).reshape(-1, 2) for ring in rings]
    if not drawn or not all(len(ring) and np.isfinite(ring).all() for ring in drawn):
        raise ReconError("There is no drawn outline to save.", "Draw each piece with at least three corners.")
    scale = _fitting_scale(drawn, 1 if all((ring == ring.round()).all() for ring in drawn) else 100)
    pieces = []
    for number, ring in enumerate(drawn):
        whole = np.round(ring * scale * _UP)
        moved_on = (whole != np.roll(whole, -1, axis=0)).any(axis=1)  # a double click repeats a corner
        vertices = _counter_clockwise(whole[moved_on] if moved_on.any() else whole[:1])
        if fault := outline_fault(vertices):
            raise ReconError(f"Drawn piece {number} {fault[0]}", "Draw it again.")
        pieces.append(Piece(str(number), vertices))
    lengths = np.concatenate([np.diff(arc_lengths(np.array(piece.vertices, float))) for piece in pieces])
    # Half a degree moves the end of a side by just under 1% of its length.
    tolerance = max(0.02 * np.median(lengths), 0.01 * lengths.max())
    return instance_facts(Instance(tuple(pieces), tolerance=int(SCALE * tolerance)))


def _fitting_scale(rings: Sequence[Points], scale: float) -> float:
    while any(abs(ring).max() * scale > LARGEST_COORDINATE for ring in rings):
        scale /= 10
    return scale


def _counter_clockwise(ring: Points) -> Vertices:
    ordered = ring if signed_area(ring) >= 0 else np.roll(ring[::-1], 1, axis=0)
    return tuple((int(x), int(y)) for x, y in ordered)


def _untangled(ring: Points) -> Vertices:
    """In whole units. Where rounding pinches the outline or makes it cross itself, its largest part is kept."""
    if not outline_fault(vertices := _counter_clockwise(ring.round())):
        return vertices
    shape = shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
    parts = [part for part in shapely.get_parts(shapely.set_precision(shape, 1)) if part.area > 0]
    if not parts:  # thinner than a unit throughout
        parts = [shapely.box(*np.floor(ring.min(axis=0)), *np.floor(ring.max(axis=0) + 1))]
    return _counter_clockwise(shapely.get_coordinates(max(parts, key=shapely.area).exterior)[:-1])


def _segment_colours(fragment: Fragment, exact: Points, vertices: Vertices) -> dict[int, frozenset[str]]:
    """Each segment takes the name of the colour that was sampled nearest to its middle."""
    if not (sides := [side for side in fragment.sides if len(side.colour)]):
        return {}
    along, outline = arc_lengths(exact), shapely.LinearRing(exact)
    places: list[Array] = []
    for side in sides:
        length = (along[side.end] - along[side.start]) % along[-1] or along[-1]
        places.append((along[side.start] + length * (np.arange(len(side.colour)) + 0.5) / len(side.colour)) % along[-1])
    ring = np.array(vertices)
    middles = shapely.line_locate_point(outline, shapely.points((ring + np.roll(ring, -1, axis=0)) / 2))
    sampled = np.vstack([side.colour for side in sides])[abs(middles[:, None] - np.concatenate(places)).argmin(axis=1)]
    nearest = np.linalg.norm(sampled[:, None] - np.array(list(_PALETTE.values())), axis=2).argmin(axis=1)
    return {index: frozenset({list(_PALETTE)[name]}) for index, name in enumerate(nearest)}
