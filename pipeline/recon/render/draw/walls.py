"""Fragments in their places on an old picture: as scenes, as a table, and as a share of the wall."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.files.csv_tables import Sheet
from recon.geometry.polylines import centroid
from recon.geometry.transforms import apply
from recon.layout import Layout, Place, Wall
from recon.render.draw.scene import Backdrop, Piece, Scene

PictureLoader = Callable[[str], Image]  # by the file's name in the project
_MOST_PIXELS = 12e6
_DIM, _COLOUR_LEFT = 0.45, 0.25


def wall_scenes(layout: Layout, fragments: Sequence[Fragment], load: PictureLoader | None = None) -> list[Scene]:
    """One for each picture that has a fragment on it. Without `load` they have the picture's frame alone."""
    named, scenes = {fragment.id: fragment for fragment in fragments}, []
    for number, wall in enumerate(layout.walls):
        places = [place for place in layout.places if place.chosen and place.wall == number]
        if places and wall.to_picture is not None:
            pieces = tuple(_piece(layout, place, named[place.fragment]) for place in places)
            scenes.append(Scene(pieces, layout.unit, _backdrop(number + 1, wall, load)))
    return scenes


def _piece(layout: Layout, place: Place, fragment: Fragment) -> Piece:
    to_wall = layout.walls[place.wall].from_picture @ place.transform
    to_plane = to_wall @ np.linalg.inv(fragment.to_cutout)
    group = layout.placements[fragment.id].group
    return Piece(fragment, group, to_plane / to_plane[2, 2], apply(to_wall, fragment.outline))


def _backdrop(number: int, wall: Wall, load: PictureLoader | None) -> Backdrop:
    if load is None:
        return Backdrop(number, wall.name, wall.frame, wall.from_picture, None)
    import cv2

    from recon.render.draw.painting import shrink

    small, to_small = shrink(load(wall.file), min(1, math.sqrt(_MOST_PIXELS / math.prod(wall.size))))
    grey = np.tile([0.299, 0.587, 0.114], (3, 1))
    dimming = np.column_stack([_DIM * (_COLOUR_LEFT * np.eye(3) + (1 - _COLOUR_LEFT) * grey), np.full(3, 18)])
    pixels = cv2.cvtColor(cv2.transform(small, dimming), cv2.COLOR_RGB2RGBA)
    return Backdrop(number, wall.name, wall.frame, wall.from_picture @ np.linalg.inv(to_small), pixels)


def recovered(scene: Scene) -> float:
    """The share of what the picture shows that the placed fragments cover."""
    assert scene.backdrop
    frame = shapely.Polygon(scene.backdrop.frame)
    return float(shapely.area(shapely.intersection([piece.shape for piece in scene.pieces], frame)).sum() / frame.area)


def places_table(layout: Layout, fragments: Sequence[Fragment]) -> Sheet:
    """The places taken, then the likeliest for the other fragments. Positions are from the picture's top left."""
    named, unit = {fragment.id: fragment for fragment in fragments}, layout.unit
    header = [
        "id",
        "inventory",
        "picture",
        "status",
        "probability",
        f"x_{unit}",
        f"y_{unit}",
        "turn_degrees",
        "group",
        "photo",
    ]

    def row(place: Place) -> list[object]:
        piece = _piece(layout, place, named[place.fragment])
        x, y = centroid(piece.outline).tolist()
        turn = math.degrees(math.atan2(piece.to_plane[1, 0], piece.to_plane[0, 0]))
        status = "accepted" if place.accepted else "placed" if place.chosen else "to try"
        return [
            *(place.fragment, piece.fragment.inventory, layout.walls[place.wall].name, status),
            *(round(place.probability, 3), round(x, 1), round(y, 1), round(turn % 360, 1)),
            *(piece.group, piece.fragment.source),
        ]

    listed = (one for one in layout.places if one.chosen or layout.placements[one.fragment].on_reference is None)
    return header, map(row, sorted(listed, key=lambda place: not place.chosen))
