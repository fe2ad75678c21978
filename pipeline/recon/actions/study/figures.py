"""The study's plaques and walls, as the pages for a journal take them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.study.material import Finds
from recon.actions.study.walls import Walls
from recon.core.fragment import Fragment
from recon.core.plaques import Plaques
from recon.core.restitution import Placing
from recon.geometry.transforms import apply
from recon.layout import Layout, Placement, Suggestion
from recon.render.draw.scene import Piece, Scene, scenes_of
from recon.render.plates.catalogue import Entry
from recon.render.plates.figures import Figure
from recon.render.plates.restitution import RestoredWall
from recon.render.upright import turn_upright
from recon.review.walls import Restitution


def reading_order(name: str) -> list[str]:
    """Plaque Z before Plaque AA, and P 9 before P 10."""
    parts = re.split(r"(\d+|\b[A-Z]{1,3}$)", name)
    return [part.rjust(20) if number % 2 else part.casefold() for number, part in enumerate(parts)]


def plaque_figures(finds: Finds, plaques: Plaques, groups: Sequence[Sequence[Fragment]]) -> list[Figure]:
    """Upright and in the order of their names. Each group is one of `finds.groups`, and so has no doubtful join."""
    numbers = {one.id: number for number, group in enumerate(groups) for one in group}
    names = sorted(numbers, key=lambda name: reading_order(finds.by_id[name].name))
    placements = {name: Placement(numbers[name], finds.layout.placements[name].transform) for name in names}
    layout = turn_upright(Layout(finds.layout.unit, placements, ()), finds.fragments, finds.constraints.ups)
    joins, upright = (
        defaultdict[int, list[Suggestion]](list),
        {numbers.get(up.fragment) for up in finds.constraints.ups},
    )
    for join in _sure_joins(finds):
        if join.a in numbers:
            joins[numbers[join.a]].append(join)

    def figure(scene: Scene) -> Figure:
        first = scene.pieces[0].fragment
        name = plaques.of_fragment[first.id].name if first.id in plaques.of_fragment else first.name
        return Figure(name, scene, joins[scene.group], scene.group in upright)

    return sorted(map(figure, scenes_of(layout, finds.fragments)), key=lambda one: reading_order(one.name))


def _sure_joins(finds: Finds) -> Iterator[Suggestion]:
    """A lock confirms every seam between its fragments. A seam that confirmed joins hold in place is supported."""
    decisions, bodies = defaultdict[str, set[int]](set), DisjointSet(finds.by_id)
    for pair in finds.constraints.accepted:
        bodies.merge(pair.a, pair.b)
        for name in (pair.a, pair.b):
            decisions[name].add(pair.decision)
    for join in (join for join in finds.layout.joins if not join.doubtful):
        is_confirmed, is_held = bool(decisions[join.a] & decisions[join.b]), bodies.connected(join.a, join.b)
        yield replace(join, accepted=join.accepted or is_confirmed, in_loop=join.in_loop or is_held)


def catalogue_entry(figure: Figure, plaques: Plaques) -> Entry:
    """What was said of a plaque that has joined this one is kept, under its name."""
    if not (plaque := plaques.of_fragment.get(figure.scene.pieces[0].fragment.id)):
        return Entry(figure)
    parts = plaques.absorbed_by(plaque)
    decors = dict.fromkeys(one.said.decor for one in (plaque, *parts) if one.said.decor)
    texts = [plaque.said.description, *(f"{one.name}: {one.said.description}" for one in parts if one.said.description)]
    # An automatic name that the user has replaced means nothing to a reader.
    replaced = {one.lineage.name for one in (plaque, *parts) if one.said.names}
    former = [name for name in plaques.former_names(plaque) if name not in replaced]
    return Entry(figure, former, "; ".join(decors), "\n".join(filter(None, texts)))


def restored_wall(walls: Walls, on: Restitution) -> RestoredWall:
    shapes, layout = walls.shapes, walls.finds.layout

    def figure(placing: Placing) -> Figure:
        pieces = []
        for name, pose in placing.poses.items():
            fragment, to_wall = shapes.fragments[name], shapes.transform(name, pose)
            to_plane = to_wall @ np.linalg.inv(fragment.to_cutout)
            pieces.append(Piece(fragment, 0, to_plane / to_plane[2, 2], apply(to_wall, fragment.outline)))
        joins = [one for one in sure if one.a in placing.poses and one.b in placing.poses]
        return Figure(walls.name_of(pieces[0].fragment.id), Scene(tuple(pieces), layout.unit), joins)

    sure = list(_sure_joins(walls.finds))
    certain, supposed = ([figure(one) for one in on.placings if one.is_certain is wanted] for wanted in (True, False))
    picture = load_picture(walls.finds.folder, on.wall.file) if on.wall.file else None
    wall = replace(on.wall, name=on.wall.name.rpartition(".")[0] or on.wall.name) if on.is_old_picture else on.wall
    return RestoredWall(wall, picture, on.marks, certain, supposed)
