"""Between the solver's places and the user's: decisions on the way in, and the layout's walls on the way out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from recon.actions.assemble.references import Pictured
from recon.core.constraints import Constraints
from recon.errors import some
from recon.geometry.transforms import scaling
from recon.layout import Layout, Place, Wall
from recon.reference.template import matrix_of
from recon.solve.fit.arrangement import Arrangement
from recon.solve.frames import Frames
from recon.solve.grow import facts
from recon.solve.grow.grower import Grower
from recon.solve.places.placing import Placed, place_on_walls
from recon.solve.places.spots import PlaceWord

_LISTED_FOR_EACH, _FAINTEST_LISTED = 5, -5.0


def choose_places(
    grower: Grower,
    layout: Arrangement,
    frames: Frames,
    pictured: Sequence[Pictured],
    constraints: Constraints,
    rules: str,
) -> Placed:
    shown = {one.reference.file: (one.reference.name, one.wall) for one in pictured if one.wall}
    if not shown:
        return Placed(layout)
    walls, words = [wall for _, wall in shown.values()], []
    for word in constraints.places:
        if word.picture in shown and word.fragment in frames.number:
            fragment, wall = frames.number[word.fragment], list(shown).index(word.picture)
            pose = frames.pose(fragment, np.linalg.solve(walls[wall].sheet.gauge.to_picture, word.transform))
            words.append(PlaceWord(word.decision, fragment, wall, pose, word.accepted))
    names = [facts.quoted(name) for name, _ in shown.values()]
    return place_on_walls(grower, layout, walls, names, frames.span, words, rules)


def with_walls(layout: Layout, frames: Frames, pictured: Sequence[Pictured], placed: Placed) -> Layout:
    walls = tuple(_wall(one, frames.span) for one in pictured)
    shown = [(number, one.wall) for number, one in enumerate(pictured) if one.wall]
    places: dict[int, list[Place]] = {}
    for index in np.lexsort((-placed.odds, ~placed.chosen)).tolist():
        spot, chosen = placed.spots[index], bool(placed.chosen[index])
        own, (number, wall) = places.setdefault(spot.fragment, []), shown[spot.wall]
        if chosen or (len(own) < _LISTED_FOR_EACH and placed.odds[index] > _FAINTEST_LISTED):
            transform = wall.sheet.gauge.to_picture @ matrix_of(spot.fit) @ frames.to_spans[spot.fragment]
            name, probability = frames.fragments[spot.fragment].id, float(expit(placed.odds[index]))
            own.append(Place(name, number, probability, transform / transform[2, 2], chosen, bool(spot.decision)))
    listed = sorted((place for own in places.values() for place in own), key=lambda place: -place.probability)
    return replace(layout, walls=walls).with_places(listed)


def _wall(pictured: Pictured, span: float) -> Wall:
    reference, wall = pictured.reference, pictured.wall
    to_picture = wall.sheet.gauge.to_picture @ scaling(1 / span) if wall else None
    return Wall(reference.name, reference.file, pictured.size, to_picture)


def place_warnings(layout: Layout, constraints: Constraints) -> Iterator[str]:
    for number, wall in enumerate(layout.walls):
        if not any(place.chosen and place.wall == number for place in layout.places) and not layout.stopped_early:
            yield (
                f"Nothing was placed on {wall.name}: it seems to show another wall. If it is the right one, check that "
                "it is not mirrored or a negative, and align it under Pictures in `recon review`."
            )
    files = {wall.file for wall in layout.walls}
    if unused := [str(word.decision) for word in constraints.places if word.picture not in files]:
        yield f"Decisions {some(unused)} are about a picture that was not given with --reference, and were not used."
