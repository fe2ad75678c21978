"""A face's ornament as lines and spots in the fragment's own frame, for the page to draw."""

import numpy as np

from recon.arrays import Array, Matrix
from recon.core.ornament import Ornament, along_edge
from recon.geometry.poses import as_points
from recon.geometry.transforms import apply
from recon.review.rulings import as_hex
from recon.workbench.messages.base import Line, Message, Point, line


class OrnamentDrawing(Message):
    ruled: list[Line]
    arcs: list[Line]
    bands: list[Line]
    regions: list[tuple[Point, str]]  # a spot, and its colour for CSS


def drawing(ornament: Ornament, cutout_to_local: Matrix) -> OrnamentDrawing:
    def local(places: Array) -> Line:
        return line(apply(cutout_to_local, as_points(places)))

    def course(edge: Array, offset: float = 0.0) -> Array:
        places, headings = along_edge(edge, edge["length"] * np.linspace(-0.5, 0.5, 24 if edge["curvature"] else 2))
        return places + 1j * headings * offset

    bands = [(ornament.edges[band.edge], band.first, band.last) for band in ornament.bands]
    return OrnamentDrawing(
        ruled=[local(course(edge)) for edge in ornament.edges if not edge["curvature"]],
        arcs=[local(course(edge)) for edge in ornament.edges if edge["curvature"]],
        bands=[local(np.append(course(edge, first), course(edge, last)[::-1])) for edge, first, last in bands],
        regions=[(local(np.array([region.centre]))[0], as_hex(region.colour)) for region in ornament.regions],
    )
