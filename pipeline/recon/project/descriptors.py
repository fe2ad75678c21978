"""A sighting's sides and ornament as JSON, for the database.

Most commands never look at them, and parsing all of a large project takes seconds. So each part is parsed on first use.
"""

import json
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from recon.arrays import Array
from recon.core.fragment import Side
from recon.core.ornament import EDGE, Band, Ornament, Region

_SIDE = re.compile(r"\[(\d+),\s*(\d+),\s*\[")  # two whole numbers; those of the descriptors all have a point
_parse_from = json.JSONDecoder().raw_decode


class _Stored:
    """For a frozen dataclass, some of whose fields are worked out when they are first asked for."""

    @classmethod
    def of(cls, known: dict[str, object], **readers: Callable[[], dict[str, object]]) -> Self:
        """Each field's reader gives that field, and may give others with it."""
        made = cls.__new__(cls)
        vars(made).update(known, _readers=readers)
        return made

    def __getattr__(self, name: str) -> Any:
        readers = vars(self).get("_readers", {})
        if read := readers.get(name):
            for field, value in read().items():
                vars(self).setdefault(field, value)
                readers.pop(field, None)  # the last of which frees the text
        return object.__getattribute__(self, name)


class _StoredSide(Side, _Stored):
    pass


class _StoredOrnament(Ornament, _Stored):
    pass


def sides_to_json(sides: Sequence[Side]) -> str:
    rows = [[int(s.start), int(s.end), _rounded(s.colour, 2), _rounded(s.texture, 7)] for s in sides]
    return json.dumps(rows, separators=(",", ":"))


def sides_from_json(text: str) -> tuple[Side, ...]:
    sides = []
    for found in _SIDE.finditer(text):
        read = partial(_along_side, text, found.start())
        sides.append(_StoredSide.of({"start": int(found[1]), "end": int(found[2])}, colour=read, texture=read))
    return tuple(sides)


def _along_side(text: str, place: int) -> dict[str, object]:
    _, _, colour, texture = _parse_from(text, place)[0]
    return {"colour": np.array(colour, np.float32), "texture": np.array(texture, np.float32)}


def _rounded(values: Array, digits: int = 1) -> list:
    return values.astype(float).round(digits).tolist()


def _pair(number: complex, digits: int) -> list[float]:
    return [round(number.real, digits), round(number.imag, digits)]


def ornament_to_json(ornament: Ornament) -> str:
    edges = [
        [
            _pair(middle, 2),
            _pair(heading, 6),
            round(length, 2),
            round(bend, 8),
            *map(_rounded, (left, right)),
            round(clear, 1),
        ]
        for middle, heading, length, bend, left, right, clear in ornament.edges.tolist()
    ]
    bands = [[band.edge, round(band.first, 2), round(band.last, 2), _rounded(band.profile)] for band in ornament.bands]
    regions = [
        [_rounded(region.colour), round(region.share, 3), round(region.roughness, 3), _pair(region.centre, 1)]
        for region in ornament.regions
    ]
    return json.dumps({"edges": edges, "bands": bands, "regions": regions}, separators=(",", ":"))


def ornament_from_json(text: str) -> Ornament:
    lines = partial(_lines, text)
    return _StoredOrnament.of({}, edges=lines, bands=lines, regions=partial(_regions, text))


def _rows(text: str, key: str) -> Any:
    return _parse_from(text, text.index("[", text.index(f'"{key}"')))[0]


def _lines(text: str) -> dict[str, object]:
    edges = [(complex(*middle), complex(*heading), *rest) for middle, heading, *rest in _rows(text, "edges")]
    bands = (Band(edge, first, last, np.array(lab, np.float32)) for edge, first, last, lab in _rows(text, "bands"))
    return {"edges": np.array(edges, EDGE), "bands": tuple(bands)}


def _regions(text: str) -> dict[str, object]:
    rows = _rows(text, "regions")
    regions = (Region(np.array(lab, np.float32), share, rough, complex(*spot)) for lab, share, rough, spot in rows)
    return {"regions": tuple(regions)}
