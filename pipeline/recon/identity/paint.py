"""Laying one sighting's paint on another's, and how well the two then agree."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Image, Matrix
from recon.geometry.polylines import ahead
from recon.geometry.poses import as_points
from recon.geometry.transforms import apply, scaling, translation
from recon.identity.looks import Look
from recon.identity.rims import scale_of

PROOF = 0.3  # see `PaintFit.proof`
_CHANCE = 10.0  # over the root of the pixels compared: the proof that so few may give by chance
_DIAMETER = 100  # pixels at which the laid sighting is compared
_RIM = 3  # pixels left out, since any two outlines that fit would agree there
_LEAST_PIXELS = 50  # fewer say nothing either way
_FINE, _COARSE = 0.9, 3.0  # the band of detail that is compared, as two blurs
_NOISE = 0.35  # grey levels within that band
_BLANK = 0.15  # keeps rounding on a blank face from counting as detail
_ASIDE = [(round(5 * np.cos(turn)), round(5 * np.sin(turn))) for turn in np.arange(12) * np.pi / 12]
_MOST_MOVE, _COLOUR_DEPTH = 0.08, 0.06  # of a diameter
_BROAD_DIAMETER = 128
_UNLIKE, _EVEN = 0.5, 3.0  # unrelated paint gives 1; Lab units by which light alone may vary


@dataclass(frozen=True, eq=False)
class PaintFit:
    transform: Matrix  # between the unit frames
    proof: float  # correlation of fine detail, less what is left of it when slid aside, as along a ruled band
    agreement: float  # that correlation itself
    detail: float  # grey levels of such detail, in the sighting that has less
    clash: float  # grey levels of broad pattern that one has and the other lacks
    proves: bool


@dataclass(frozen=True, eq=False)
class Picture:
    grey: Array
    inside: Array
    from_unit: Matrix
    _weights: dict[float, Array] = field(default_factory=dict)  # `inside` at each blur

    @classmethod
    def of(cls, look: Look, cutout: Image, pixels_a_unit: float) -> "Picture":
        shape = np.array(cutout.shape[1::-1])
        size = np.maximum(np.rint(shape * pixels_a_unit / look.size), 8).astype(int)
        weighted = cv2.cvtColor(np.ascontiguousarray(cutout), cv2.COLOR_RGBA2mRGBA)
        small = cv2.resize(
            weighted, tuple(size), interpolation=cv2.INTER_AREA if size[0] < shape[0] else cv2.INTER_LINEAR
        )
        inside = cv2.erode(small[..., 3] // 250, np.ones((2 * _RIM + 1,) * 2, np.uint8), borderValue=0)
        resized = translation(-0.5, -0.5) @ np.diag([*size / shape, 1]) @ translation(0.5, 0.5)
        grey = cv2.cvtColor(small.astype(np.float32), cv2.COLOR_RGBA2GRAY)
        return cls(grey, inside.astype(np.float32), resized @ np.linalg.inv(look.to_unit))

    def blurred(self, values: Array, sigma: float) -> Array:
        if sigma not in self._weights:
            self._weights[sigma] = cv2.GaussianBlur(self.inside, (0, 0), sigma) + 1e-6
        return cv2.GaussianBlur(values * self.inside, (0, 0), sigma) / self._weights[sigma]

    def detail(self) -> tuple[Array, float]:
        """At one contrast everywhere, so that the grain of a plain stretch counts as much as a bold line."""
        band = (self.blurred(self.grey, _FINE) - self.blurred(self.grey, _COARSE)) * self.inside
        contrast = np.sqrt(self.blurred(band**2, 4))
        typical = float(np.median(contrast[self.inside > 0])) if self.inside.any() else 0.0
        return band / (contrast + _NOISE), typical

    def grain(self) -> Array:
        """Likewise, but with the finest detail left in, for marks to be found."""
        band = (self.grey - self.blurred(self.grey, 4)) * self.inside
        return band / (np.sqrt(self.blurred(band**2, 4)) + 1)


def broad_colours(look: Look, cutout: Image) -> tuple[Array, Matrix]:
    """A small Lab picture of a sighting, and its unit frame to that picture's pixels."""
    zoom = min(1.0, _BROAD_DIAMETER / look.size)
    small = cv2.resize(cutout, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    lab = cv2.cvtColor(cv2.cvtColor(small, cv2.COLOR_RGBA2RGB).astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    return lab, scaling(zoom) @ np.linalg.inv(look.to_unit)


def runs_otherwise(own: Look, other: Array, to_other: Matrix) -> bool:
    """Whether the paint along a rim is plainly unlike that of the Lab picture on which it is laid. Reads no cut-out."""
    tangents = ahead(own.rim, 3) - ahead(own.rim, -3)
    inside = apply(to_other, as_points(own.rim + 1j * _COLOUR_DEPTH * np.exp(1j * np.angle(tangents))))
    x, y = inside.T.astype(np.float32)[:, None]
    there = gaussian_filter1d(cv2.remap(other, x, y, cv2.INTER_LINEAR)[0], 2, axis=0, mode="wrap")
    apart, together = (own.colours - there).var(axis=0).sum(), own.colours.var(axis=0).sum() + there.var(axis=0).sum()
    return bool(apart > _UNLIKE * together + _EVEN**2)


def fit_paint(own: Look, own_cutout: Image, other: Look, other_cutout: Image, start: Matrix) -> PaintFit:
    """`start` takes the first sighting's unit frame to the other's, and is kept where the paint cannot better it."""
    pixels = min(_DIAMETER, own.size, other.size * scale_of(start))
    first, second = Picture.of(own, own_cutout, pixels), Picture.of(other, other_cutout, pixels / scale_of(start))
    (detail, contrast), (other_detail, other_contrast) = first.detail(), second.detail()
    begun = second.from_unit @ start @ np.linalg.inv(first.from_unit)
    # Detail beyond the rim of the one would pull the other in.
    shared = second.inside * _drawn(first.inside, np.linalg.inv(begun), second) > 0.5
    warps = [begun, *_refined(detail, other_detail, shared.astype(np.uint8), begun, pixels)]
    proofs = [
        _proof(detail, first.inside, _drawn(other_detail, w, first), _drawn(second.inside, w, first)) for w in warps
    ]
    (agreement, proof, compared), best = max(proofs), proofs.index(max(proofs))
    proves = proof > max(PROOF, _CHANCE / compared**0.5)
    warp = warps[best] if proves else begun
    transform = np.linalg.inv(second.from_unit) @ warp @ first.from_unit
    shown = min(contrast, other_contrast) if compared >= _LEAST_PIXELS else 0.0
    return PaintFit(transform, proof, agreement, shown, _clash(first, second, warp), proves)


def _drawn(image: Array, warp: Matrix, onto: Picture) -> Array:
    return cv2.warpAffine(image, warp[:2], onto.grey.shape[::-1], flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def _refined(detail: Array, other: Array, shared: Array, warp: Matrix, pixels: float) -> list[Matrix]:
    stop = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 2e-3)
    try:
        _, found = cv2.findTransformECC(detail, other, warp[:2].astype(np.float32), cv2.MOTION_AFFINE, stop, shared, 3)
    except cv2.error:  # the two have nothing in common
        return []
    refined = np.vstack([found, [0, 0, 1]])
    middle = translation(*np.array(detail.shape[::-1]) / 2) @ scaling(pixels / 2)
    moves = (refined - warp) @ middle @ np.array([[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]).T
    return [refined] if np.linalg.norm(moves, axis=0).max() < _MOST_MOVE * pixels else []


def _proof(detail: Array, inside: Array, other: Array, other_inside: Array) -> tuple[float, float, float]:
    """The correlation, what of it is lost by sliding aside, and the number of pixels compared."""
    shared = inside * (other_inside > 0.99)
    if shared.sum() < _LEAST_PIXELS:
        return 0.0, 0.0, 1.0
    first, second = detail * shared, other * shared
    norm = float(np.prod([np.sqrt((one**2).sum() + _BLANK**2 * shared.sum()) for one in (first, second)]))
    aside = max(float(np.vdot(first, np.roll(second, move, axis=(0, 1)))) for move in _ASIDE)
    together = float(np.vdot(first, second))
    return together / norm, (together - max(aside, 0)) / norm, float(shared.sum())


def _clash(first: Picture, second: Picture, warp: Matrix) -> float:
    shared = first.inside * _drawn(second.inside, warp, first) > 0.99
    if shared.sum() < _LEAST_PIXELS:
        return 0.0
    own, other = (picture.blurred(picture.grey, 2) for picture in (first, second))
    own, other = own[shared], _drawn(other, warp, first)[shared]
    rows, columns = np.nonzero(shared)
    # Exposure and a slope of the light are free.
    light = np.column_stack([np.ones(len(rows)), rows, columns])
    patterns = np.column_stack([own, other * own.mean() / (other.mean() + 1e-6)])
    patterns -= light @ np.linalg.lstsq(light, patterns)[0]
    gain = np.clip(patterns[:, 0].std() / (patterns[:, 1].std() + 1e-6), 0.7, 1.4)
    return float((patterns[:, 0] - gain * patterns[:, 1]).std())
