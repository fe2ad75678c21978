"""A face's ornament as matching needs it: where its painted edges leave it, and what holds for the face as a whole."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from recon.arrays import Array
from recon.core.ornament import SEEN, Ornament, along_edge
from recon.geometry.poses import as_points
from recon.match.contour import Contour, warp_points
from recon.match.score.cues import describe_face

# Where a painted edge meets the rim, as seen by someone who walks out along it. Lengths are spans.
EXIT = np.dtype(
    [
        ("place", "c16"), ("heading", "c16"), ("curvature", "f8"),
        ("point", "i8"),  # of the outline
        ("contrast", "f8", 3),  # the colour on the right less that on the left, as `SEEN` weighs it
        ("ink", "f8", 3),  # the mean of the two less the ground, likewise
        ("weight", "f8"),  # from 0 to 1: how surely the edge ran on when the wall was whole
        ("wavering", "f8"),  # the doubt of its heading, in radians
    ],
    align=True,
)  # fmt: skip
_FARTHEST_SHORT = 0.14  # of the rim that an edge may stop, and still count as leaving


@dataclass(frozen=True, eq=False)
class Motifs:
    exits: Array  # EXIT rows
    traits: Array  # what the cues keep of the face

    def warped(self, warp: Array) -> "Motifs":
        exits = self.exits.copy()
        exits["place"], heading = (warp_points(exits[name], warp) for name in ("place", "heading"))
        exits["heading"] = heading / abs(heading)
        return replace(self, exits=exits)


def read_motifs(ornament: Ornament, contour: Contour, centre: complex, px_per_span: float) -> Motifs:
    """`centre` is the centroid in the cut-out's pixels."""
    edges = ornament.edges.copy()
    edges["middle"] = (edges["middle"] - centre) / px_per_span
    edges["length"] /= px_per_span
    edges["curvature"] *= px_per_span
    trust = (1 - np.exp(-(edges["clarity"] - 6) / 14)) * (1 - np.exp(-edges["length"] / 0.22))
    return Motifs(_exits(edges, trust, contour, ornament.regions[0].colour), describe_face(ornament, edges, trust))


def _exits(edges: Array, trust: Array, contour: Contour, ground: Array) -> Array:
    edges, trust, way = np.repeat(edges, 2), np.repeat(trust, 2), np.tile([1, -1], len(edges))
    beyond = np.linspace(0, _FARTHEST_SHORT, 25)
    places, headings = along_edge(edges[:, None], way[:, None] * (edges["length"][:, None] / 2 + beyond))
    outside = ~shapely.contains_xy(shapely.Polygon(as_points(contour.smooth[::2])), places.real, places.imag)
    rows, step = np.arange(len(edges)), outside.argmax(axis=1)
    exits = np.zeros(len(edges), EXIT)
    exits["place"], exits["heading"] = places[rows, step], way * headings[rows, step]
    exits["curvature"] = way * edges["curvature"]
    exits["point"] = abs(exits["place"][:, None] - contour.smooth).argmin(axis=1)
    exits["contrast"] = way[:, None] * (edges["right"] - edges["left"]) * SEEN
    exits["ink"] = ((edges["right"] + edges["left"]) / 2 - ground) * SEEN
    squareness = (exits["heading"] * contour.normals[exits["point"]].conj()).real
    exits["weight"] = trust * np.exp(-((beyond[step] / 0.11) ** 2)) * np.clip(3 * squareness - 0.3, 0, 1)
    exits["wavering"] = np.where(edges["curvature"], 0.05 + 0.03 / edges["length"], 0.012 + 0.012 / edges["length"])
    return exits[outside.any(axis=1) & (exits["weight"] > 0.06)]
