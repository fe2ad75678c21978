"""The dense search: the largest disc within each fragment against every disc of the picture, at every turn.

A disc is a few dozen Fourier-Bessel coefficients, which a turn only rotates, so the search is one matrix product.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import jnp_zeros, jv

from recon.arrays import Array
from recon.reference.faces import resized
from recon.reference.sheet import Sheet
from recon.reference.template import Template, posed
from recon.running.workers import Workers

_RADIUS, _STRIDE = 9, 2  # pixels, once the picture is resized for discs of one size
_LADDER, _SMALLEST, _LARGEST = 1.25, 3.5, 0.6  # between the sizes; in the sheet's pixels; in spans
_HIGHEST_WAVE, _TURNS = 11.5, 36
_TILE, _TILES_AT_ONCE, _FRAGMENTS_AT_ONCE = 8, 8, 12  # a tile is so many discs square, and gives one candidate
_NOISE = 0.25  # grey levels in a coefficient
_TONE, _CONTRAST = 0.07, 0.22  # their weights, beside a pattern of length 1


@dataclass(frozen=True, eq=False)
class _Disc:
    number: int
    centre: complex  # in the fragment's frame, in the sheet's pixels
    keys: Array  # for each turn


@cache
def _basis() -> tuple[Array, Array, Array]:
    """Complex filters, which favour fine detail as paintings do not; each one's order; and the filter of the mean."""
    y, x = np.mgrid[-_RADIUS : _RADIUS + 1, -_RADIUS : _RADIUS + 1]
    radius, angle = np.hypot(x, y).ravel() / (_RADIUS + 0.3), np.arctan2(y, x).ravel()
    cover = np.clip((1 - radius) * _RADIUS / 1.5, 0, 1)
    waves = [(order, wave) for order in range(10) for wave in jnp_zeros(order, 4) if wave < _HIGHEST_WAVE]
    filters = np.array([jv(order, wave * radius) * np.exp(-1j * order * angle) * cover for order, wave in waves])
    filters -= filters.sum(axis=1, keepdims=True) * cover / cover.sum()
    orders, weights = np.array([order for order, _ in waves]), np.array([wave for _, wave in waves]) / 4
    filters *= (weights * np.where(orders, 2**0.5, 1) / np.linalg.norm(filters, axis=1) / _RADIUS)[:, None]
    return filters.astype(np.complex64), orders, (cover / cover.sum()).astype(np.float32)


def _parts(numbers: Array) -> Array:
    return np.concatenate([numbers.real, numbers.imag[..., _basis()[1] > 0]], axis=-1)


def _keys(patterns: Array, means: Array, spread: Array) -> Array:
    strength = np.sqrt((patterns**2).sum(axis=-1, keepdims=True) + patterns.shape[-1] * _NOISE**2)
    tone = (means - (128, 0, 0)) * _TONE / spread
    return np.concatenate([patterns / strength, _CONTRAST * np.log(strength), tone], axis=-1).astype(np.float32)


def _disc(number: int, template: Template) -> tuple[int, _Disc]:
    """With the rung of its size on the ladder."""
    depth = cv2.distanceTransform(template.inside.view(np.uint8), cv2.DIST_L2, 5)
    largest = min(float(depth.max()) + 1, _LARGEST * template.sheet.density)
    rung = max(0, int(np.log(largest / _SMALLEST) / np.log(_LADDER)))
    row, column = np.unravel_index(cv2.GaussianBlur(depth, (0, 0), 1).argmax(), depth.shape)
    zoom = _RADIUS / (_SMALLEST * _LADDER**rung)
    small, to_small = resized(template.values, zoom)
    patch = cv2.getRectSubPix(small, (2 * _RADIUS + 1,) * 2, tuple(to_small[:2] @ (column, row, 1))).reshape(-1, 3)
    filters, orders, mean = _basis()
    turned = (filters @ patch[:, 0]) * np.exp(-2j * np.pi * np.outer(np.arange(_TURNS), orders) / _TURNS)
    keys = _keys(_parts(turned), np.tile(mean @ patch, (_TURNS, 1)), template.sheet.gauge.tone.spread)
    return rung, _Disc(number, complex(column, row) - template.origin, np.column_stack([keys, np.ones(_TURNS, "f4")]))


class _Rung:
    """The picture's discs of one size."""

    def __init__(self, sheet: Sheet, rung: int) -> None:
        self._sheet, zoom = sheet, _RADIUS / (_SMALLEST * _LADDER**rung)
        light, to_small = resized(sheet.fine, zoom)
        self._to_sheet, side = np.linalg.inv(to_small), _TILE * _STRIDE
        self.rows, self._columns = (-(-length // side) for length in light.shape)
        below, right = (
            side * count - length for count, length in zip((self.rows, self._columns), light.shape, strict=True)
        )
        padded = cv2.copyMakeBorder(light, _RADIUS, below + _RADIUS, _RADIUS, right + _RADIUS, cv2.BORDER_REPLICATE)
        self._windows = sliding_window_view(padded, (2 * _RADIUS + 1,) * 2)[::_STRIDE, ::_STRIDE]
        self._colour = cv2.GaussianBlur(sheet.broad[..., 1:], (0, 0), 0.5 * _RADIUS / zoom / 4)
        self._filters = np.column_stack([_parts(_basis()[0].T), _basis()[2]])

    def places(self, rows: Array, columns: Array) -> Array:
        """Of these discs, in the sheet's pixels."""
        (across, _, left), (_, down, top), _ = self._to_sheet
        return across * _STRIDE * columns + left + 1j * (down * _STRIDE * rows + top)

    def keys(self, rows: Array, columns: Array) -> Array:
        filtered = self._windows[rows, columns].reshape(len(rows), -1) @ self._filters
        places, (height, width, _) = self.places(rows, columns) / 4, self._colour.shape
        colour = self._colour[places.imag.astype(int).clip(0, height - 1), places.real.astype(int).clip(0, width - 1)]
        keys = _keys(filtered[:, :-1], np.column_stack([filtered[:, -1], colour]), self._sheet.gauge.tone.spread)
        return np.column_stack([keys, -0.5 * (keys**2).sum(axis=1)])

    def best_in_row(self, wanted: Array, row: int) -> tuple[Array, Array]:
        """For each fragment and each tile of a row of tiles: the best likeness, and the disc that has it."""
        tile, down, across = np.unravel_index(np.arange(self._columns * _TILE**2), (self._columns, _TILE, _TILE))
        keys = np.ascontiguousarray(self.keys(row * _TILE + down, tile * _TILE + across).T)
        best = np.empty((len(wanted), keys.shape[1]), np.float32)
        for first in range(0, len(wanted), _FRAGMENTS_AT_ONCE):
            some = wanted[first : first + _FRAGMENTS_AT_ONCE]
            for start in range(0, keys.shape[1], _TILES_AT_ONCE * _TILE**2):
                stretch = slice(start, start + _TILES_AT_ONCE * _TILE**2)
                likeness = some.reshape(-1, len(keys)) @ keys[:, stretch]
                likeness.reshape(len(some), _TURNS, -1).max(axis=1, out=best[first : first + len(some), stretch])
        tiles = best.reshape(len(wanted), self._columns, -1)
        return tiles.max(axis=2), tiles.argmax(axis=2) + (row * self._columns + np.arange(self._columns)) * _TILE**2

    def poses(self, disc: _Disc, found: Array) -> Array:
        row, tile, down, across = np.unravel_index(found, (self.rows, self._columns, _TILE, _TILE))
        rows, columns = row * _TILE + down, tile * _TILE + across
        turns = np.exp(2j * np.pi * (self.keys(rows, columns) @ disc.keys.T).argmax(axis=1) / _TURNS)
        return posed(turns, (self.places(rows, columns) - turns * disc.centre) / self._sheet.density)


def search(
    sheet: Sheet, templates: Sequence[Template | None], count: int, workers: Workers, is_late: Callable[[], bool] = bool
) -> Iterator[tuple[int, Array]]:
    """For each template, its number and about `count` rough poses, each in another part of the picture."""
    rungs: dict[int, list[_Disc]] = {}
    for size, disc in (_disc(number, template) for number, template in enumerate(templates) if template):
        rungs.setdefault(size, []).append(disc)
    for size, discs in sorted(rungs.items(), reverse=True):
        rung, wanted = _Rung(sheet, size), np.array([disc.keys for disc in discs])
        best, found = np.empty((len(discs), 0), np.float32), np.empty((len(discs), 0), int)
        for likeness, where in workers.map(partial(rung.best_in_row, wanted), range(rung.rows)):
            if is_late():
                return
            best, found = np.hstack([best, likeness]), np.hstack([found, where])
            if best.shape[1] > count:
                kept = np.argpartition(-best, count, axis=1)[:, :count]
                best, found = np.take_along_axis(best, kept, 1), np.take_along_axis(found, kept, 1)
        for disc, own, likeness in zip(discs, found, best, strict=True):
            yield disc.number, rung.poses(disc, own[np.argsort(-likeness, kind="stable")])
