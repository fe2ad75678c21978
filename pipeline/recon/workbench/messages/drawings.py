"""Outlines with few enough points for the page. Each change to the register describes all again, so they are kept."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

from recon.actions.upkeep.columns import ground_of
from recon.arrays import Points
from recon.core.fragment import Fragment
from recon.geometry.polylines import stretch
from recon.geometry.transforms import apply
from recon.project import PhotoRecord
from recon.review.shapes import Figure, Shapes
from recon.workbench.messages.base import Line

_DETAIL = 1 / 200  # of an outline's width
_AT_ONCE = 500  # fragments


class Drawing(NamedTuple):
    sides: list[Line]
    area: float
    ground: str


class Drawings:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._fragments: dict[Figure, Drawing] = {}
        self._photos: dict[int, list[Line]] = {}  # by a hash of the outlines

    def of_fragments(self, shapes: Shapes) -> list[tuple[Fragment, Drawing]]:
        known = {figure: self._fragments[figure] for figure in shapes.figures.values() if figure in self._fragments}
        new = [(shapes.fragments[name], figure) for name, figure in shapes.figures.items() if figure not in known]
        for first in range(0, len(new), _AT_ONCE):
            known |= _draw(new[first : first + _AT_ONCE])
        self._fragments = known
        return [(one, self._fragments[shapes.figures[name]]) for name, one in shapes.fragments.items()]

    def of_photos(self, photos: Sequence[PhotoRecord]) -> list[tuple[PhotoRecord, list[Line]]]:
        """Each with the outlines of its objects."""
        keys, known = [hash(tuple(found.outline.tobytes() for found in one.objects)) for one in photos], self._photos
        self._photos = {key: known.get(key) or _trace(one) for key, one in zip(keys, photos, strict=True)}
        return [(one, self._photos[key]) for key, one in zip(keys, photos, strict=True)]


def _draw(fragments: Sequence[tuple[Fragment, Figure]]) -> dict[Figure, Drawing]:
    sides, widths = [], []
    for one, figure in fragments:
        outline = apply(figure.to_local, one.outline)
        sides.append([stretch(outline, side.start, side.end) for side in one.sides] or [stretch(outline, 0, 0)])
        widths += [figure.diameter] * len(sides[-1])
    lines = iter(_simplified([side for own in sides for side in own], widths))
    return {
        figure: Drawing(list(islice(lines, len(own))), np.pi / 4 * figure.diameter**2, ground_of(one))
        for (one, figure), own in zip(fragments, sides, strict=True)
    }


def _trace(photo: PhotoRecord) -> list[Line]:
    outlines = [found.outline for found in photo.objects]
    return _simplified(outlines, [np.ptp(outline, axis=0).max() for outline in outlines]) if outlines else []


def _simplified(lines: Sequence[Points], widths: Sequence[float]) -> list[Line]:
    """In one call, since Shapely takes longer to start on a line than to simplify it."""
    numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    strings = shapely.linestrings(np.concatenate(lines), indices=numbers)
    simple = shapely.simplify(strings, np.multiply(widths, _DETAIL), preserve_topology=False)
    points = zip(*shapely.get_coordinates(simple).round(2).T.tolist(), strict=True)
    return [list(islice(points, count)) for count in shapely.get_num_coordinates(simple).tolist()]
