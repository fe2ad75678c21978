"""Finding rows of fine, evenly spaced lines, at any size and angle, and straightening each for reading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
import scipy.fft
import shapely

from recon.arrays import Array
from recon.ingest.reduced import sample

SAMPLES = 8  # to one gap between ticks, along a straightened row and across it
_TILE = 32  # pixels along a square in which a rhythm is looked for
_FINEST, _COARSEST = 2.5, 8.0  # pixels between the ticks in a tile; coarser ones are found in a halved picture
_LEAST_SWING = 3.0  # 8-bit levels of a rhythm's amplitude
_LEAST_PURITY = 0.1  # the share of a tile's variation that has the rhythm
_MOST_TRIES = 8  # for each size of the picture
_REACHES, _DEPTH = (14, 40, 40), 16  # gaps on either side of a row's middle: along it in each look, and across it
_FEWEST_TICKS = 19
_WINDOW = np.outer(*[np.hanning(_TILE + 2)[1:-1]] * 2).astype(np.float32)
_WAVES = np.fft.rfftfreq(_TILE) + 1j * np.fft.fftfreq(_TILE)[:, None]  # cycles to a pixel, for each bin of a spectrum


@dataclass(frozen=True, eq=False)
class TickRow:
    """`picture` has a tick in the middle of each `SAMPLES` columns, and all of them cross its middle row."""

    picture: Array
    places: Array  # of the ticks in the photo, as complex numbers

    @property
    def step(self) -> complex:
        return complex(self.places[-1] - self.places[0]) / (len(self.places) - 1)


def find_tick_rows(grey: Array, within: shapely.Geometry | None) -> Iterator[TickRow]:
    """Those that reach into an area of the photo, or with None all. A long ruler gives several."""
    finer, picture, factor = (grey, 1), grey, 1
    while min(picture.shape) >= _TILE:
        places, waves = _find_rhythms(picture, factor, within)
        for _ in range(_MOST_TRIES):
            if not len(places):
                break
            source, size = finer
            row = _straighten(source, (places[0] + 0.5 + 0.5j) * factor / size - 0.5 - 0.5j, waves[0] * size / factor)
            tried = places[:1]
            if row is not None:
                yield (row := replace(row, places=(row.places + 0.5 + 0.5j) * size - 0.5 - 0.5j))
                tried = np.append(tried, row.places / factor)
            alike = abs(abs((waves / waves[0]).real) - 1) < 0.2
            fresh = ~alike | (abs(places[:, None] - tried).min(axis=1) > _TILE)
            places, waves = places[fresh], waves[fresh]
        even = picture[: len(picture) // 2 * 2, : picture.shape[1] // 2 * 2]
        finer, picture = (picture, factor), cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        factor *= 2


def _find_rhythms(picture: Array, factor: int, within: shapely.Geometry | None) -> tuple[Array, Array]:
    """The middles of the tiles that have one, the clearest first; and its direction and cycles to a pixel."""
    half = _TILE // 2
    rows, columns = np.indices(np.array(picture.shape) // half - 1)
    places = half * (columns + 1 + 1j * (rows + 1))[(rows + columns) % 2 == 0]
    if within is not None:
        area = within.buffer(half * factor / 2)
        places = places[shapely.contains_xy(area, factor * places.real, factor * places.imag)]
    sought = (abs(_WAVES) >= 1 / _COARSEST) & (abs(_WAVES) <= (1 / _FINEST if factor == 1 else 2.2 / _COARSEST))
    found = [(np.empty(0, complex), np.empty(0, complex), np.empty(0))]
    for some in np.array_split(places, len(places) // 2000 + 1) if len(places) else ():
        spectra = _spectra(picture, some)
        peaks = (spectra * sought.ravel()).argmax(axis=1)
        swings = spectra[np.arange(len(some)), peaks]
        clear = (swings > _LEAST_SWING) & (2.25 * swings**2 > _LEAST_PURITY * (spectra**2).sum(axis=1))
        some, peaks, swings = some[clear], peaks[clear], swings[clear]
        waves = _WAVES.ravel()[peaks]
        # Ticks end, but the lines of cloth and of graph paper run on to both sides.
        beside = [_spectra(picture, some + side * 10j / waves.conj())[np.arange(len(some)), peaks] for side in (-1, 1)]
        found.append((some, waves, swings - 1.5 * np.minimum(*beside)))
    places, waves, scores = map(np.concatenate, zip(*found, strict=True))
    best = np.argsort(-scores)[: np.count_nonzero(scores > _LEAST_SWING / 2)]
    return places[best], waves[best]


def _spectra(picture: Array, places: Array) -> Array:
    """(places, bins): the amplitude of each wave in the tile round each place."""
    windows = np.lib.stride_tricks.sliding_window_view(picture, (_TILE, _TILE))
    top, left = (
        np.clip(at - _TILE // 2, 0, most - 1).astype(int)
        for at, most in zip((places.imag, places.real), windows.shape, strict=False)
    )
    tiles = windows[top, left].astype(np.float32)
    tiles -= tiles.mean(axis=(1, 2), keepdims=True)
    return abs(scipy.fft.rfft2(tiles * _WINDOW)).reshape(len(places), _WAVES.size) * (2 / _WINDOW.sum())


def _straighten(picture: Array, middle: complex, wave: complex) -> TickRow | None:
    """Follows a rhythm from where it was seen. Each look corrects the row's middle, direction and spacing."""
    step = 1 / wave.conjugate()
    across = 1j * np.arange(-_DEPTH * SAMPLES, _DEPTH * SAMPLES + 1) / SAMPLES
    for reach in _REACHES:
        along = np.arange(-reach * SAMPLES, reach * SAMPLES) / SAMPLES
        grid = along[::2] + across[2 * SAMPLES * 3 : -2 * SAMPLES * 3 : 2, None]
        rhythm = _demodulate(picture, middle + step * grid, grid.real[0])
        band = _band_at_middle(abs(rhythm))
        spots = grid[band] - grid[band].mean() if band.any() else np.zeros(1, complex)
        axis = np.exp(0.5j * np.angle((spots**2).sum()))
        if np.ptp((spots / axis).real) < _FEWEST_TICKS or np.ptp((spots / axis).imag) > 12 or axis.real < 0.85:
            return None
        line = grid[band].mean() + axis * along[::2]
        wave_along = _demodulate(picture, middle + step * (line + 0.25j * axis * np.c_[-1:2]), along[::2])[1]
        strong = _band_at_middle(abs(wave_along)[None])[0]
        turns = along[::2][strong] + np.unwrap(np.angle(wave_along[strong])) / (2 * np.pi)
        if len(turns) < 2 or turns[-1] - turns[0] < _FEWEST_TICKS or np.diff(turns).min() <= 0:
            return None
        places = middle + step * np.interp(np.arange(np.ceil(turns[0]), turns[-1]), turns, line[strong])
        middle, step = places.mean(), (places[-1] - places[0]) / (len(places) - 1)
    columns = np.interp(np.arange(len(places) * SAMPLES) / SAMPLES - 0.5, np.arange(len(places)), places)
    return TickRow(sample(picture, columns + step * across[:, None]).astype(np.float32), places)


def _demodulate(picture: Array, points: Array, turns: Array) -> Array:
    """At each point, the strength and the phase of a rhythm that is dark at whole `turns`. Nought beyond the photo."""
    levels = sample(picture, points).astype(np.float32)
    inside = (
        (np.minimum(points.real, points.imag) >= 0) & (points.real < picture.shape[1]) & (points.imag < len(picture))
    )
    dark = (cv2.blur(levels, (SAMPLES // 2, 1)) - levels) * inside
    waves = cv2.merge([dark * part(-2 * np.pi * turns).astype(np.float32) for part in (np.cos, np.sin)])
    return cv2.GaussianBlur(waves, (0, 0), 0.8 * SAMPLES, sigmaY=0.8).view(np.complex64)[..., 0]


def _band_at_middle(strength: Array) -> Array:
    """The mask of the strong stretch that lies at the middle."""
    rows, columns = np.array(strength.shape) // 2
    near = np.s_[max(0, rows - SAMPLES) : rows + SAMPLES + 1, columns - SAMPLES : columns + SAMPLES + 1]
    labels = cv2.connectedComponents((strength > 0.4 * strength[near].max()).view(np.uint8))[1]
    return (labels == labels[near].flat[strength[near].argmax()]) & (labels > 0)
