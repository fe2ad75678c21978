"""A picture's scale, perspective, softness and tone, from the fragments that are surest on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.optimize import least_squares

from recon.arrays import Array, Image, Matrix
from recon.geometry.poses import as_points
from recon.geometry.transforms import apply, scaling, translation
from recon.reference.faces import Face
from recon.reference.sheet import COARSE, Gauge, Sheet, jacobians
from recon.reference.template import FIT, Template, matrix_of
from recon.reference.tone import Tone

MOST_ANCHORS = 40
_SOFTNESS = (0.1, 0.6, 1.0, 1.5, 2.2, 3.2)  # in the sheet's pixels
_SLANT = 0.08  # how far from square a picture is expected to be
_SCATTER = 0.02  # of one fragment's size and shear


@dataclass(frozen=True, eq=False)
class Anchor:
    """A fragment whose place is known."""

    face: Face
    to_picture: Matrix  # from its frame

    def fit(self, sheet: Sheet) -> Array:
        """As one FIT row."""
        to_wall, fit = np.linalg.solve(sheet.gauge.to_picture, self.to_picture), np.zeros(1, FIT)
        (a, b), (c, d) = jacobians(to_wall, np.zeros((1, 2)))[0] / 2
        fit["turn"], fit["shear"] = complex(a + d, c - b), complex(a - d, c + b)
        fit["shift"] = complex(*apply(to_wall, np.zeros((1, 2)))[0])
        return fit


def square_up(picture: Image, anchors: Sequence[Anchor], expected: Matrix | None = None) -> Matrix:
    """The view of the wall in which every anchor keeps its size and shape: near the `expected` one, or square on."""
    origins = np.zeros((1, 2))
    places = np.vstack([apply(anchor.to_picture, origins) for anchor in anchors])
    steps = np.vstack([jacobians(anchor.to_picture, origins) for anchor in anchors])
    to_wall = np.eye(3) if expected is None else np.linalg.inv(expected)
    size = np.median(abs(np.linalg.det(jacobians(to_wall, places) @ steps))) ** 0.5
    to_wall = scaling(1 / size) @ to_wall
    middle, corner = apply(to_wall, np.array([np.array(picture.shape[1::-1]) / 2, [0, 0]]))
    reach = np.hypot(*middle - corner)

    def view(change: Array) -> Matrix:
        grow, stretch, shear, across, down = change
        bent = np.array(
            [[1 + grow + stretch, shear, 0], [shear, 1 + grow - stretch, 0], [across / reach, down / reach, 1]]
        )
        return bent @ translation(*-middle) @ to_wall

    def strains(change: Array) -> Array:
        (a, b), (c, d) = (jacobians(view(change), places) @ steps).transpose(1, 2, 0) / 2
        return np.concatenate([np.hypot(a + d, c - b) - 1, a - d, c + b, change[1:] * _SCATTER / _SLANT / 2]) / _SCATTER

    bounds = np.array([0.5, 0.4, 0.4, 0.4, 0.4])
    return np.linalg.inv(view(least_squares(strains, np.zeros(5), bounds=(-bounds, bounds), loss="soft_l1").x))


def tightened(sheet: Sheet, anchors: Sequence[Anchor], give: float) -> list[tuple[Anchor, Array]]:
    """Each anchor aligned by its paint, with its FIT row."""
    done = []
    for anchor in anchors:
        if template := Template.of(anchor.face, sheet):
            fit = template.aligned(template.aligned(anchor.fit(sheet), True, give)[0], False, give)[0]
            done.append((Anchor(anchor.face, sheet.gauge.to_picture @ matrix_of(fit[0])), template.compared(fit)[0]))
    return done


def gauge_from(sheet: Sheet, picture: Image, anchors: Sequence[Anchor], expected: Matrix | None) -> Gauge:
    tone = _tone(sheet, anchors)
    return Gauge(square_up(picture, anchors, expected), _softness(sheet, anchors, tone), tone)


def _with(sheet: Sheet, tone: Tone, softness: float) -> Sheet:
    return replace(sheet, gauge=Gauge(sheet.gauge.to_picture, softness, tone))


def _tone(sheet: Sheet, anchors: Sequence[Anchor]) -> Tone:
    plain, own, seen = replace(_with(sheet, Tone(), COARSE / sheet.density), coloured=True), [], []
    for anchor in anchors:
        if template := Template.of(anchor.face, plain):
            rows, columns = (index[::7] for index in np.nonzero(template.inside))
            points = as_points(columns + 1j * rows - template.origin) / sheet.density
            there = (sheet.density * apply(matrix_of(anchor.fit(sheet)[0]), points)).astype(np.float32)[None]
            light, colour = (
                cv2.remap(layer, at, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]
                for layer, at in ((sheet.coarse, there), (sheet.broad, (there + 0.5) / 4 - 0.5))
            )
            own.append(template.values[rows, columns])
            seen.append(np.column_stack([light, colour[:, 1:] if sheet.coloured else own[-1][:, 1:]]))
    return Tone.fitted(own, seen) if own else Tone()


def _softness(sheet: Sheet, anchors: Sequence[Anchor], tone: Tone) -> float:
    def agreement(blur: float) -> float:
        soft = _with(sheet, tone, blur / sheet.density)
        templates = ((Template.of(anchor.face, soft), anchor) for anchor in anchors[:16])
        return sum(one.compared(anchor.fit(sheet))["detail"][0] for one, anchor in templates if one)

    # Blur also hides noise, so the least that does nearly as well is the true one.
    scores = np.array(list(map(agreement, _SOFTNESS)))
    return _SOFTNESS[int(np.argmax(scores > scores.max() - 0.01 * abs(scores.max())))] / sheet.density
