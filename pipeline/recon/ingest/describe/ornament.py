"""Reading the ornament of a whole face: its edges, the bands that they form, and its regions of colour."""

import cv2
import numpy as np
from scipy.spatial.distance import cdist

from recon.arrays import Array, Image, Points
from recon.core.ornament import Band, Ornament, Region, along_edge
from recon.geometry.polylines import diameter
from recon.ingest.describe.edges import find_edges, profile_across
from recon.ingest.describe.face import Face

# Lengths are pixels of the face.
_DIAMETER, _MOST_ENLARGEMENT = 112, 1.5
_BESIDE = 1.6  # where the colours on either side of an edge are read
_WIDEST_STRIPE, _MARGIN = 26, 4
_ALONG = np.linspace(-0.6, 0.6, 41)  # shares of an edge's length
_PARALLEL = 0.12  # radians
_MOST_REGIONS, _LEAST_SHARE, _OTHER_COLOUR = 4, 0.03, 7.0


def read_ornament(cutout: Image, outline: Points) -> Ornament:
    """`outline` is in the pixels of the RGBA cut-out."""
    face = Face.of(cutout, min(_MOST_ENLARGEMENT, _DIAMETER / diameter(outline)))
    edges, zoom = find_edges(face), float(face.zoom.mean())
    for edge in edges:
        edge["left"], edge["right"] = profile_across(face.lab, face.depth, edge, np.array([-_BESIDE, _BESIDE]))
    bands = tuple(
        Band(lead, offsets[0] / zoom, offsets[-1] / zoom, profile_across(face.lab, face.depth, edges[lead], offsets))
        for lead, offsets in _side_by_side(edges)
    )
    edges["middle"] = face.to_cutout(edges["middle"])
    edges["length"] /= zoom
    edges["curvature"] *= zoom
    return Ornament(edges, bands, _regions(face))


def _side_by_side(edges: Array) -> list[tuple[int, Array]]:
    """For each band its clearest edge, and offsets from that which cover the band."""
    bands, free = [], np.ones(len(edges), bool)
    for lead, edge in enumerate(edges):
        if not free[lead]:
            continue
        places, headings = along_edge(edge, edge["length"] * _ALONG)
        nearest = np.abs(edges["middle"][:, None] - places).argmin(axis=1)
        relative = (edges["middle"] - places[nearest]) / headings[nearest]
        parallel = free & (abs((edges["heading"] / headings[nearest]).imag) < _PARALLEL)
        parallel &= abs(relative.real) < edges["length"] / 2
        low = high = 0.0
        for other in np.flatnonzero(parallel)[np.argsort(abs(relative.imag[parallel]))]:
            if low - _WIDEST_STRIPE < relative[other].imag < high + _WIDEST_STRIPE:
                low, high, free[other] = min(low, relative[other].imag), max(high, relative[other].imag), False
        bands.append((lead, np.linspace(low - _MARGIN, high + _MARGIN, round(high - low) + 2 * _MARGIN + 1)))
    return bands


def _regions(face: Face) -> tuple[Region, ...]:
    """The commonest colour takes all that is like it, then the commonest of the rest, and so on."""
    lab, inside = (
        cv2.resize(field, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for field in (face.lab, face.depth)
    )
    inside = inside >= min(4, inside.max())
    colours, flecks = lab[inside], np.linalg.norm((lab - cv2.medianBlur(lab, 3))[inside], axis=1)
    free, regions = np.ones(len(colours), bool), list[Region]()
    while len(regions) < _MOST_REGIONS and free.mean() >= _LEAST_SHARE:
        tried = colours[free][:: 1 + free.sum() // 60]
        usual = tried[(cdist(tried, tried) < _OTHER_COLOUR / 2).sum(axis=1).argmax()]
        own = free & (cdist(usual[None], colours)[0] < _OTHER_COLOUR)
        if own.mean() < _LEAST_SHARE and regions:
            break
        mask = np.zeros(inside.shape, np.uint8)
        mask[inside] = own
        column, row = cv2.minMaxLoc(cv2.distanceTransform(mask, cv2.DIST_L1, 3))[3]
        centre = complex(face.to_cutout(np.array(complex(2 * column + 0.5, 2 * row + 0.5))))
        regions.append(Region(colours[own].mean(axis=0), float(own.mean()), float(flecks[own].mean()), centre))
        free &= ~own
    return tuple(sorted(regions, key=lambda region: -region.share))
