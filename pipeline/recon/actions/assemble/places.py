"""Between the solver's places and the user's: decisions on the way in, and the layout's walls on the way out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from recon.core.constraints import Constraints
from recon.errors import some
from recon.geometry.poses import Pose
from recon.geometry.transforms import scaling
from recon.layout import Layout, Place, Wall
from recon.reference.template import matrix_of
from recon.solve.clingo import facts
from recon.solve.fit.arrangement import is_place
from recon.solve.frames import Frames
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.ranking import Ranking
from recon.solve.score.pictures import Pictures, place_ties

if TYPE_CHECKING:
    from recon.actions.assemble.references import Pictured

_FAINTEST_LISTED = -5.0  # log-odds


def as_pictures(frames: Frames, pictured: "Sequence[Pictured]") -> Pictures:
    """Those that seem to show the fragments."""
    shown = [(one.wall, facts.quoted(one.reference.name)) for one in pictured if one.wall]
    return Pictures(len(frames.fragments), [wall for wall, _ in shown], [name for _, name in shown], frames.span)


def with_place_answers(
    numbered: NumberedConstraints, frames: Frames, pictured: "Sequence[Pictured]", constraints: Constraints
) -> NumberedConstraints:
    """An accepted place is a pin on its picture, and a refused one a ban."""
    walls = {one.reference.file: one.wall for one in pictured if one.wall}
    nodes = {file: node for node, file in enumerate(walls, len(frames.fragments))}
    rows: dict[bool, list[tuple[int, int, Pose, float]]] = {True: [], False: []}
    numbers: dict[bool, list[int]] = {True: [], False: []}
    for word in constraints.places:
        if word.picture in walls and word.fragment in frames.number:
            fragment, to_picture = frames.number[word.fragment], walls[word.picture].sheet.gauge.to_picture
            pose = frames.pose(fragment, np.linalg.solve(to_picture, word.transform))
            rows[word.accepted].append((fragment, nodes[word.picture], pose, 0.0))
            numbers[word.accepted].append(word.decision)
    numbered = numbered.extended(place_ties(rows[True]), place_ties(rows[False]), (numbers[True], numbers[False]))
    return replace(numbered, pictures=list(nodes.values()))


def with_walls(
    layout: Layout, frames: Frames, pictured: "Sequence[Pictured]", pictures: Pictures, ranking: Ranking
) -> Layout:
    walls = tuple(_wall(one, frames.span) for one in pictured)
    numbers, places = [number for number, one in enumerate(pictured) if one.wall], []
    ranking = ranking.picked(is_place(ranking.ties) & (ranking.joined | (ranking.odds > _FAINTEST_LISTED)))
    columns = ranking.ties[["a", "b", "turn", "shift"]], expit(ranking.odds), ranking.joined, ranking.accepted
    for (fragment, node, *pose), chance, chosen, accepted in zip(*(one.tolist() for one in columns), strict=True):
        fit, shown = pictures.spot(fragment, node, Pose(*pose).inverse(), exactly=accepted).fit, node - pictures.first
        transform = pictures.walls[shown].sheet.gauge.to_picture @ matrix_of(fit) @ frames.to_spans[fragment]
        name, chance = frames.fragments[fragment].id, 1.0 if accepted else chance
        places.append(Place(name, numbers[shown], chance, transform / transform[2, 2], chosen, accepted))
    return replace(layout, walls=walls).with_places(sorted(places, key=lambda place: -place.probability))


def _wall(pictured: "Pictured", span: float) -> Wall:
    reference, wall = pictured.reference, pictured.wall
    to_picture = wall.sheet.gauge.to_picture @ scaling(1 / span) if wall else None
    return Wall(reference.name, reference.file, pictured.size, to_picture)


def place_warnings(layout: Layout, constraints: Constraints) -> Iterator[str]:
    for number, wall in enumerate(layout.walls):
        if not any(place.chosen and place.wall == number for place in layout.places) and not layout.stopped_early:
            yield (
                f"Nothing was placed on {wall.name}: it seems to show another wall. If it is the right one, check that "
                "it is not mirrored or a negative, and align it under Old pictures in `recon review`."
            )
    files = {wall.file for wall in layout.walls}
    if unused := [str(word.decision) for word in constraints.places if word.picture not in files]:
        yield f"Decisions {some(unused)} are about a picture that was not given with --reference, and were not used."
