"""What is painted on a whole face. Places are complex pixels of the cut-out, and colours are CIE Lab."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array

# A straight or circular stretch along which one colour meets another. A thin line has two, side by side.
EDGE = np.dtype(
    [
        ("middle", "c16"), ("heading", "c16"),  # the heading is of length 1
        ("length", "f8"), ("curvature", "f8"),  # radians to the right for each pixel; zero where it is ruled
        ("left", "f4", 3), ("right", "f4", 3),
        ("clarity", "f4"),  # how far its contrast stands out from the face's mottle, in standard deviations
    ],
    align=True,
)  # fmt: skip
SEEN = np.array([0.6, 1.5, 1.2])  # what each channel counts for, since dirt is mostly a change of lightness


def along_edge(edge: Array, distances: Array) -> tuple[Array, Array]:
    """The places at these distances from an edge's middle, and its headings there."""
    turn = edge["curvature"] * distances
    chord = distances * np.sinc(turn / (2 * np.pi)) * np.exp(0.5j * turn)
    return edge["middle"] + edge["heading"] * chord, edge["heading"] * np.exp(1j * turn)


@dataclass(frozen=True, eq=False)
class Band:
    """Edges that run side by side, with the paint between them: a line, a stripe or a whole border."""

    edge: int  # the clearest of them, which gives its course
    first: float  # the offsets of the profile's two ends from that edge, to its right
    last: float
    profile: Array  # (n, 3) evenly spaced colours across it, each averaged along it


@dataclass(frozen=True, eq=False)
class Region:
    """All the paint of one colour."""

    colour: Array
    share: float  # of the face
    roughness: float  # the usual difference in colour between spots close together
    centre: complex  # a spot that lies well inside it


@dataclass(frozen=True, eq=False)
class Ornament:
    edges: Array  # EDGE rows, the clearest first
    bands: tuple[Band, ...]
    regions: tuple[Region, ...]  # the largest first

    @property
    def directions(self) -> list[float]:
        """Of the ruled lines, in radians from 0 to pi, the clearest first."""
        found: list[float] = []
        for edge in self.edges[[band.edge for band in self.bands]]:
            angle = float(np.angle(edge["heading"]) % np.pi)
            if not edge["curvature"] and all(abs(np.sin(angle - other)) > 0.1 for other in found):
                found.append(angle)
        return found
