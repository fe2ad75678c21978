"""A face's ornament as JSON, for the database."""

import json

import numpy as np

from recon.arrays import Array
from recon.core.ornament import EDGE, Band, Ornament, Region


def _colours(lab: Array) -> list:
    return lab.astype(float).round(1).tolist()


def _pair(number: complex, digits: int) -> list[float]:
    return [round(number.real, digits), round(number.imag, digits)]


def ornament_to_json(ornament: Ornament) -> str:
    edges = [
        [
            _pair(middle, 2),
            _pair(heading, 6),
            round(length, 2),
            round(bend, 8),
            *map(_colours, (left, right)),
            round(clear, 1),
        ]
        for middle, heading, length, bend, left, right, clear in ornament.edges.tolist()
    ]
    bands = [[band.edge, round(band.first, 2), round(band.last, 2), _colours(band.profile)] for band in ornament.bands]
    regions = [
        [_colours(region.colour), round(region.share, 3), round(region.roughness, 3), _pair(region.centre, 1)]
        for region in ornament.regions
    ]
    return json.dumps({"edges": edges, "bands": bands, "regions": regions}, separators=(",", ":"))


def ornament_from_json(text: str) -> Ornament:
    stored = json.loads(text)
    edges = [(complex(*middle), complex(*heading), *rest) for middle, heading, *rest in stored["edges"]]
    return Ornament(
        np.array(edges, EDGE),
        tuple(Band(edge, first, last, np.array(profile, np.float32)) for edge, first, last, profile in stored["bands"]),
        tuple(
            Region(np.array(lab, np.float32), share, rough, complex(*spot))
            for lab, share, rough, spot in stored["regions"]
        ),
    )
