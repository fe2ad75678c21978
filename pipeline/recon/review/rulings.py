"""The ruled lines and bands of whole plaques: snapping them to a wall's guides, and finding those that continue one."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array
from recon.core.ornament import EDGE, SEEN
from recon.core.restitution import Mark
from recon.geometry.poses import Pose, as_complex
from recon.geometry.transforms import apply
from recon.review.shapes import Placed, Shapes

_PARALLEL = math.sin(math.radians(6))
_IN_LINE = 0.025  # of a typical diameter: edges that lie closer are one line
_SHORTEST = 0.2  # of a typical diameter
_MOST_LINES = 200  # of one plaque
_SAME_COLOUR = 14.0  # in CIE Lab, weighted by SEEN
_SAME_GREY, _SHARE_OF_CHROMA = 5.0, 0.3  # the same, for two bands that are to be one
_SAME_WIDTH = 0.15  # as a share of the width
_SNAPPING_TURN = math.radians(25)


@dataclass(frozen=True, eq=False)
class Ruling:
    """A straight painted edge, which may run across several fragments."""

    middle: complex
    heading: complex
    length: float
    left: Array  # CIE Lab
    right: Array

    def reversed(self) -> "Ruling":
        return Ruling(self.middle, -self.heading, self.length, self.right, self.left)

    def offset(self, points: Array | complex) -> Array:
        """To its right."""
        return np.imag((points - self.middle) / self.heading)


@dataclass(frozen=True, eq=False)
class Stripe:
    colour: Array
    width: float
    is_whole: bool = True  # or else it runs off the plaster, and is at least so wide


@dataclass(frozen=True)
class Continuation:
    width: float
    is_whole: bool
    colour: str
    remoteness: float  # 0 for the very same width and colour; those of unknown width come after all others


def as_lab(colour: str) -> Array:
    rgb = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / np.float32(255)
    return cv2.cvtColor(rgb[None, None], cv2.COLOR_RGB2Lab)[0, 0]


def as_hex(lab: Array) -> str:
    rgb = cv2.cvtColor(np.array([[lab]], np.float32), cv2.COLOR_Lab2RGB)[0, 0]
    return "#" + bytes(np.rint(255 * rgb.clip(0, 1)).astype(np.uint8)).hex()


def _apart(one: Array, other: Array) -> Array:
    """Two colours, in units of what still counts as the same."""
    return np.linalg.norm((one - other) * SEEN, axis=-1) / _SAME_COLOUR


def find_rulings(shapes: Shapes, placed: Placed) -> list[Ruling]:
    """Each in both directions, so that every painted side is the right of one."""
    edges = np.concatenate([np.empty(0, EDGE), *(_edges(shapes, name, pose) for name, pose in placed.items())])
    edges = edges[np.argsort(-edges["length"], kind="stable")]
    rulings: list[Ruling] = []
    for _ in range(_MOST_LINES):
        if not len(edges):
            break
        turn, offset = (
            edges["heading"] / edges["heading"][0],
            (edges["middle"] - edges["middle"][0]) / edges["heading"][0],
        )
        is_back = (turn.real < 0)[:, None]
        left, right = np.where(is_back, edges["right"], edges["left"]), np.where(is_back, edges["left"], edges["right"])
        astray = abs(offset.imag) - abs(offset.real) * _PARALLEL / 3
        own = (abs(turn.imag) < _PARALLEL) & (astray < _IN_LINE * shapes.typical_diameter)
        own &= _apart(left, left[0]) + _apart(right, right[0]) <= _apart(left, right[0]) + _apart(right, left[0])
        own &= np.maximum(_apart(left, left[0]), _apart(right, right[0])) < 1.5
        rulings.append(_fit(edges[own], left[own], right[own]))
        edges = edges[~own]
    long = [one for one in rulings if one.length >= _SHORTEST * shapes.typical_diameter]
    return [*long, *(one.reversed() for one in long)]


def _edges(shapes: Shapes, name: str, pose: Pose) -> Array:
    fragment = shapes.fragments[name]
    edges = (
        fragment.ornament.edges[fragment.ornament.edges["curvature"] == 0] if fragment.ornament else np.empty(0, EDGE)
    )
    (zoom, _, x), (_, _, y), (_, _, w) = shapes.to_local[name] @ np.linalg.inv(fragment.to_cutout)
    edges["middle"] = pose.move((edges["middle"] * zoom + complex(x, y)) / w)
    edges["heading"] *= pose.turn
    edges["length"] *= zoom / w
    return edges


def _fit(edges: Array, left: Array, right: Array) -> Ruling:
    weights = edges["length"] / edges["length"].sum()
    middle = complex(weights @ edges["middle"])
    spread = weights @ ((edges["middle"] - middle) ** 2 + (edges["heading"] * edges["length"]) ** 2 / 12)
    heading = cmath.exp(0.5j * cmath.phase(spread))
    heading *= 1 if (heading / edges["heading"][0]).real > 0 else -1
    return Ruling(middle, heading, float(edges["length"].sum()), weights @ left, weights @ right)


def find_stripes(
    shapes: Shapes, placed: Placed, rulings: Sequence[Ruling], along: Iterable[Ruling]
) -> Iterator[Stripe]:
    """The paint to the right of each ruling of `along`, as far as the next that ends it."""
    rims = [
        pose.move(as_complex(apply(shapes.to_local[n], shapes.fragments[n].outline[::4]))) for n, pose in placed.items()
    ]
    rim = np.concatenate(rims)
    for one in along:
        facing = [
            (float(one.offset(other.middle)), other)
            for other in rulings
            if abs((other.heading / one.heading).imag) < _PARALLEL and (other.heading / one.heading).real < 0
        ]
        ends = [(width, other) for width, other in facing if width > 0 and _apart(one.right, other.right) < 1.5]
        if ends:
            width, other = min(ends, key=lambda end: end[0])
            yield Stripe((one.right + other.right) / 2, width)
        else:
            yield Stripe(one.right, float(one.offset(rim).max()), False)


def _sides(mark: Mark) -> list[tuple[complex, complex]]:
    """A point and a heading for each, with the mark to its right."""
    left, top, right, bottom = mark.box
    level, upright = [(1j * top, 1 + 0j), (1j * bottom, -1 + 0j)], [(left + 0j, -1j), (right + 0j, 1j)]
    return level + upright if mark.kind == "field" else level if mark.is_level else upright


def stripes_of_mark(shapes: Shapes, mark: Mark, on_wall: Iterable[Placed]) -> list[Stripe]:
    """A band's own; or, along a guide, those of the plaques that lie on it."""
    if mark.colour:
        first, last = mark.across
        return [Stripe(as_lab(mark.colour), last - first, mark.kind == "band")]
    stripes: list[Stripe] = []
    for placed in on_wall:
        rulings = find_rulings(shapes, placed)
        along = [
            one for one in rulings if _cost(one, *_sides(mark)[0], 0.1, 2 * _IN_LINE * shapes.typical_diameter) < 2
        ]
        stripes += find_stripes(shapes, placed, rulings, [*along, *(one.reversed() for one in along)])
    return [one for one in stripes if one.is_whole] or stripes


def find_continuation(shapes: Shapes, placed: Placed, wanted: Sequence[Stripe]) -> Continuation | None:
    """The plaque's stripe that is most like one of those wanted, if any is like it."""
    rulings = find_rulings(shapes, placed)
    alike = [one for one in rulings if any(_apart(one.right, stripe.colour) < 1.5 for stripe in wanted)]
    found = []
    for own in find_stripes(shapes, placed, rulings, alike) if alike else ():
        for stripe in wanted:
            excess = (own.width - stripe.width) / (_SAME_WIDTH * stripe.width + _IN_LINE * shapes.typical_diameter / 2)
            misfit = max(excess * stripe.is_whole, -excess * own.is_whole, 0)
            # Faded paints differ little from the ground, so the greyer the band, the closer its like must be.
            tolerance = _SAME_GREY + _SHARE_OF_CHROMA * math.hypot(*stripe.colour[1:])
            colour = float(_apart(own.colour, stripe.colour)) * _SAME_COLOUR / tolerance
            if misfit < 1 and colour < 1 and own.width > stripe.width / 4 * stripe.is_whole:
                remoteness = misfit + colour + 2 * (not own.is_whole)
                found.append(Continuation(own.width, own.is_whole, as_hex(own.colour), remoteness))
    return min(found, key=lambda one: one.remoteness, default=None)


def _cost(ruling: Ruling, point: complex, heading: complex, most_turn: float, reach: float) -> float:
    """Below 2 where it is within both limits."""
    turn, distance = abs(cmath.phase(heading / ruling.heading)), abs(((ruling.middle - point) / heading).imag)
    return turn / most_turn + distance / reach if turn <= most_turn and distance <= reach else math.inf


def snap_to_marks(shapes: Shapes, placed: Placed, marks: Sequence[Mark], from_afar: bool = False) -> Pose | None:
    """The motion that lays a ruled line on the nearest guide or side, and then another on one that crosses it.

    Long lines count for more, and so does paint of a band's own colour. `from_afar` allows any turn and distance.
    """
    rulings, size = find_rulings(shapes, placed), shapes.typical_diameter
    sides = [(*side, mark.colour and as_lab(mark.colour)) for mark in marks for side in _sides(mark)]

    def best(motion: Pose, among: list, most_turn: float, reach: float) -> tuple[Ruling, complex, complex] | None:
        fits = []
        for one in rulings:
            moved = Ruling(
                motion.turn * one.middle + motion.shift, motion.turn * one.heading, one.length, one.left, one.right
            )
            for point, heading, colour in among:
                foreign = 0 if isinstance(colour, str) else 2 * min(float(_apart(one.right, colour)), 2)
                cost = _cost(moved, point, heading, most_turn, reach) + foreign - math.log(one.length / size) / 2
                fits += [(cost, moved, point, heading)] * (cost < math.inf)
        return min(fits, key=lambda fit: fit[0])[1:] if fits else None

    if not (first := best(Pose(), sides, *((math.pi, math.inf) if from_afar else (_SNAPPING_TURN, size / 2)))):
        return None
    ruling, point, heading = first
    turn = heading / ruling.heading
    motion = Pose(turn, point + heading * ((ruling.middle - point) / heading).real - turn * ruling.middle)
    crossing = [side for side in sides if abs((side[1] / heading).real) < 0.5]
    if second := best(motion, crossing, math.asin(_PARALLEL), size / 4):
        motion = Pose(shift=heading * ((second[1] - second[0].middle) / heading).real) @ motion
    return motion


def nearest_ruling(rulings: Iterable[Ruling], at: float, is_level: bool, reach: float) -> float:
    """Where the nearest level or upright ruling lies, if one is within reach; or else `at`."""
    turn = 1 if is_level else 1j
    places = [
        one.middle.imag if is_level else one.middle.real
        for one in rulings
        if abs((one.heading / turn).imag) < _PARALLEL
    ]
    return min((place for place in places if abs(place - at) <= reach), key=lambda place: abs(place - at), default=at)
