"""A first guess at a picture's scale, from the fragments that have marks enough for SIFT."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import cv2
import faiss
import numpy as np

from recon.arrays import Array, Image
from recon.geometry.poses import as_complex
from recon.geometry.transforms import apply
from recon.reference.faces import Face, blurred_within, resized
from recon.running.workers import Workers

_MOST_PIXELS, _TILE, _OVERLAP = 9e6, 1100, 100
_MOST_FACES, _MARKS_A_FACE = 160, 80
_NEAREST, _LEAST_AGREEING = 3, 4
_CLOSE = 0.06  # spans


def _marks(grey: Image, mask: Array | None, most: int) -> tuple[Array, Array, Array]:
    """Places; sizes with directions, as complex numbers; and descriptors."""
    points, descriptors = cv2.SIFT_create(most, contrastThreshold=0.012, enable_precise_upscale=True).detectAndCompute(
        grey, mask
    )
    if descriptors is None:
        return np.empty(0, complex), np.empty(0, complex), np.empty((0, 128), np.float32)
    frames = np.array([point.size * np.exp(1j * np.radians(point.angle)) for point in points])
    rooted = np.sqrt(descriptors / (descriptors.sum(axis=1, keepdims=True) + 1e-6))
    return np.array([complex(*point.pt) for point in points]), frames, rooted


def _marks_of_tile(grey: Image, corner: tuple[int, int]) -> tuple[Array, Array, Array]:
    top, left = (max(0, start - _OVERLAP) for start in corner)
    tile = grey[top : corner[0] + _TILE + _OVERLAP, left : corner[1] + _TILE + _OVERLAP]
    mask = np.zeros_like(tile)
    mask[corner[0] - top :, corner[1] - left :][:_TILE, :_TILE] = 1
    places, frames, descriptors = _marks(tile, mask, 20_000)
    return places + complex(left, top), frames, descriptors


def _marks_of_face(face: Face) -> tuple[Array, Array, Array]:
    rgb, alpha, origin = face.upright(face.density)
    grey, inside = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), cv2.erode((alpha > 0.9).astype(np.float32), np.ones((3, 3)))
    around = blurred_within(grey, inside, 3)
    around = np.where(cv2.GaussianBlur(inside, (0, 0), 3) > 1e-3, around, np.average(grey, weights=inside + 1e-9))
    mask = cv2.erode(inside, np.ones((5, 5))).astype(np.uint8)
    places, frames, descriptors = _marks(np.where(inside, grey, around).astype(np.uint8), mask, _MARKS_A_FACE)
    return (places - origin) / face.density, frames / face.density, descriptors


def guess_places(picture: Image, faces: Sequence[Face], workers: Workers) -> list[tuple[int, complex, complex, int]]:
    """A face's number; the turn with scale, and the shift, from its frame to the picture; and how many marks agree."""
    grey, to_small = resized(
        cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), min(1, (_MOST_PIXELS * 3 / picture.size) ** 0.5)
    )
    low, high = np.percentile(grey[::4, ::4], (0.5, 99.5))
    grey = cv2.convertScaleAbs(np.maximum(grey, int(low)) - int(low), alpha=235 / max(high - low, 20), beta=10)
    corners = product(range(0, grey.shape[0], _TILE), range(0, grey.shape[1], _TILE))
    places, frames, descriptors = map(
        np.concatenate, zip(*workers.map(partial(_marks_of_tile, grey), corners), strict=True)
    )
    if len(places) <= _NEAREST:
        return []
    places, frames = (
        as_complex(apply(np.linalg.inv(to_small), np.column_stack([places.real, places.imag]))),
        frames / to_small[0, 0],
    )
    guesses, tried = [], most_marked(faces, _MOST_FACES)

    def guess(number: int) -> tuple[complex, complex, int] | None:
        own, own_frames, wanted = _marks_of_face(faces[number])
        if len(own) < _LEAST_AGREEING:
            return None
        nearest = faiss.knn(wanted, descriptors, _NEAREST)[1].ravel()
        return _consensus(np.repeat(own, _NEAREST), places[nearest], frames[nearest] / np.repeat(own_frames, _NEAREST))

    for number, found in zip(tried, workers.map(guess, tried), strict=True):
        guesses += [(number, *found)] if found else []
    return guesses


def most_marked(faces: Sequence[Face], count: int) -> list[int]:
    def marks(face: Face) -> float:
        inside = cv2.erode(face.pixels[..., 3], np.ones((7, 7))) > 250
        grey = cv2.GaussianBlur(cv2.cvtColor(face.pixels, cv2.COLOR_RGBA2GRAY).astype(np.float32), (0, 0), 1.2)
        return float(np.sqrt(abs(cv2.Laplacian(grey, -1)[inside])).sum())

    return np.argsort([-marks(face) for face in faces], kind="stable")[:count].tolist()


def _consensus(own: Array, there: Array, turns: Array) -> tuple[complex, complex, int] | None:
    """Each pair of marks proposes a pose by its own size and direction."""
    misses = abs(there[:, None] + turns[:, None] * (own - own[:, None]) - there) / abs(turns[:, None])
    agree = (misses < _CLOSE + 0.3 * abs(own - own[:, None])) & (abs(turns / turns[:, None] - 1) < 0.45)
    kept = agree[agree.sum(axis=1).argmax()]
    for reach in (2, 1):
        if len(np.unique(np.round(own[kept] / _CLOSE))) < _LEAST_AGREEING - 1:
            return None
        turn, shift = np.linalg.lstsq(np.column_stack([own[kept], np.ones(kept.sum())]), there[kept])[0]
        kept = kept & (abs(turn * own + shift - there) < reach * _CLOSE * abs(turn))
    count = len(np.unique(np.round(own[kept] / _CLOSE)))
    return (complex(turn), complex(shift), count) if count >= _LEAST_AGREEING - 1 else None
