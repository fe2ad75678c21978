"""Groups as things to draw: each fragment's pixels and outline, placed in one plane."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from recon.arrays import Array, Image, Matrix, Points
from recon.core.fragment import Fragment
from recon.geometry.polylines import diameter, resample
from recon.geometry.transforms import apply, scaling, translation
from recon.layout import Layout, PlaqueName

DOUBTFUL = (255, 140, 0)
DRAFT_NOTICE = "DRAFT: the marked seams are doubtful"
_MARGIN_PX = 3  # room for the soft edge of a cut-out
_ROOM_FOR_A_WALL = 40e6  # pixels


@dataclass(frozen=True, eq=False)
class Piece:
    fragment: Fragment
    group: int
    to_plane: Matrix  # from the cut-out's pixels; free of perspective
    outline: Points  # in the plane
    doubtful: tuple[Points, ...] = ()  # the stretches of the outline along which a draft's doubtful joins run
    label: tuple[str, ...] | None = None  # the lines to write on it, where the user has chosen them
    plaque: PlaqueName | None = None

    @property
    def px_per_unit(self) -> float:
        return 1 / magnification(self.to_plane)

    @cached_property
    def shape(self) -> shapely.Geometry:
        return shapely.make_valid(shapely.Polygon(self.outline))

    def moved(self, motion: Matrix) -> "Piece":
        doubtful = tuple(apply(motion, stretch) for stretch in self.doubtful)
        return replace(self, to_plane=motion @ self.to_plane, outline=apply(motion, self.outline), doubtful=doubtful)


@dataclass(frozen=True, eq=False)
class View:
    """A picture of part of the plane."""

    to_pixels: Matrix
    width: int
    height: int
    backdrop: "Backdrop | None" = None

    @property
    def px_per_unit(self) -> float:
        return magnification(self.to_pixels)


@dataclass(frozen=True, eq=False)
class Backdrop:
    """An old picture, dimmed, on which the pieces lie."""

    number: int  # from 1
    name: str
    frame: Points  # its corners, in the plane
    to_plane: Matrix  # from its pixels
    pixels: Image | None  # RGBA

    def moved(self, motion: Matrix) -> "Backdrop":
        return replace(self, frame=apply(motion, self.frame), to_plane=motion @ self.to_plane)

    def drawn(self, to_pixels: Matrix, size: tuple[int, int]) -> Image:
        assert self.pixels is not None
        import cv2

        return cv2.warpPerspective(self.pixels, to_pixels @ self.to_plane, size)


@dataclass(frozen=True, eq=False)
class Scene:
    """One group, several that have been set side by side, or the fragments on one old picture."""

    pieces: tuple[Piece, ...]
    unit: str
    backdrop: Backdrop | None = None

    @property
    def group(self) -> int:
        return self.pieces[0].group

    @property
    def is_whole(self) -> bool:
        """A wall, or a group of two or more."""
        return len(self.pieces) > 1 or self.backdrop is not None

    @property
    def title(self) -> str:
        """No other scene of the layout has the same."""
        if self.backdrop:
            return f"Wall {self.backdrop.number}"
        return f"{self.name} (group {self.group})" if self.plaques else f"Group {self.group}"

    @cached_property
    def plaques(self) -> list[PlaqueName]:
        """A draft may hold several."""
        return list(dict.fromkeys(piece.plaque for piece in self.pieces if piece.plaque))

    @property
    def name(self) -> str:
        more = len(self.plaques) - 1
        return "".join(one.name for one in self.plaques[:1]) + f" and {more} more" * (more > 0)

    def file(self, suffix: str) -> str:
        return f"wall-{self.backdrop.number:03d}{suffix}" if self.backdrop else group_file(self.group, suffix)

    @property
    def _rings(self) -> list[Points]:
        return [*(piece.outline for piece in self.pieces), *([self.backdrop.frame] if self.backdrop else [])]

    @property
    def is_draft(self) -> bool:
        return any(piece.doubtful for piece in self.pieces)

    @cached_property
    def corner(self) -> Array:
        """The least x and y."""
        return np.min([ring.min(axis=0) for ring in self._rings], axis=0)

    @cached_property
    def size(self) -> Array:
        return np.max([ring.max(axis=0) for ring in self._rings], axis=0) - self.corner

    @cached_property
    def px_per_unit(self) -> float:
        """Full resolution: that of the finest photo, within reason where most of a wall is bare."""
        finest = max(piece.px_per_unit for piece in self.pieces)
        painted = sum(piece.shape.area for piece in self.pieces) * finest**2 if self.backdrop else math.inf
        return min(finest, math.sqrt(max(_ROOM_FOR_A_WALL, 3 * painted) / self.size.prod()))

    @property
    def px_per_mm(self) -> float | None:
        return self.px_per_unit if self.unit == "mm" else None

    def view(self, px_per_unit: float | None = None) -> View:
        scale = px_per_unit or self.px_per_unit
        width, height = (math.ceil(side * scale) + 2 * _MARGIN_PX for side in self.size)
        return View(
            translation(_MARGIN_PX, _MARGIN_PX) @ scaling(scale) @ translation(*-self.corner),
            width,
            height,
            self.backdrop,
        )

    def moved(self, motion: Matrix) -> "Scene":
        return Scene(
            tuple(piece.moved(motion) for piece in self.pieces),
            self.unit,
            self.backdrop and self.backdrop.moved(motion),
        )

    def labelled(self, lines: Callable[[Fragment], tuple[str, ...]]) -> "Scene":
        return replace(self, pieces=tuple(replace(piece, label=lines(piece.fragment)) for piece in self.pieces))

    def at_origin(self) -> "Scene":
        return self.moved(translation(*-self.corner))

    def mirrored(self) -> "Scene":
        """As seen from behind, with left and right exchanged."""
        return self.moved(np.diag([-1.0, 1, 1]))


def scenes_of(layout: Layout, fragments: Sequence[Fragment]) -> list[Scene]:
    """One for each group, in order, single fragments included."""
    named = {fragment.id: fragment for fragment in fragments}

    def piece(name: str) -> Piece:
        fragment, placement = named[name], layout.placements[name]
        to_plane = placement.transform @ np.linalg.inv(fragment.to_cutout)
        outline = apply(placement.transform, fragment.outline)
        return Piece(fragment, placement.group, to_plane / to_plane[2, 2], outline, plaque=layout.plaques.get(name))

    pieces = {name: piece(name) for name in layout.placements}
    for join in layout.joins:
        for own, other in ((join.a, join.b), (join.b, join.a)) if join.doubtful else ():
            pieces[own] = replace(pieces[own], doubtful=(*pieces[own].doubtful, facing(pieces[own], pieces[other])))
    return [Scene(tuple(pieces[name] for name in names), layout.unit) for names in layout.groups.values()]


def facing(piece: Piece, other: Piece) -> Points:
    """The stretch of a piece's outline that runs along another piece."""
    rim = resample(piece.outline, 120)
    distances = shapely.distance(shapely.points(rim), other.shape)
    near = distances < distances.min() + 0.1 * diameter(piece.outline)
    near, rim = (np.roll(values, -int(distances.argmax()), axis=0) for values in (near, rim))
    first, last = np.flatnonzero(near)[[0, -1]]
    return rim[max(first - 1, 0) : last + 2]


def magnification(affine: Matrix) -> float:
    return math.sqrt(abs(affine[0, 0] * affine[1, 1] - affine[0, 1] * affine[1, 0]))


def label_spot(shape: shapely.Geometry) -> tuple[float, float, float]:
    """The centre and radius of a large circle inside a shape, whose centroid may lie outside it."""
    tolerance = math.sqrt(shape.area) / 25
    areas = shapely.get_parts(shapely.simplify(shape, tolerance).buffer(0))
    if not tolerance or not len(areas) or areas[0].is_empty:
        return shape.centroid.x, shape.centroid.y, 0.0
    radius = shapely.maximum_inscribed_circle(max(areas, key=lambda part: part.area), tolerance)
    x, y = radius.coords[0]
    return x, y, radius.length


def group_file(group: int, suffix: str) -> str:
    return f"group-{group:03d}{suffix}"
