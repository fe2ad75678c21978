"""Finding a chequered scale bar among the printed things, and measuring its blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np
import scipy  # loads `signal`, which is slow, only once a bar is seen
import shapely
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Image, Points
from recon.geometry.poses import as_complex
from recon.geometry.shapes import solid
from recon.ingest.reduced import sample

_LEAST_CONTRAST = 40  # 8-bit levels between a block and its neighbour
_FEWEST_BLOCKS = 4
_SMALLEST, _SHORTEST = 5.5, 0.19  # pixels along a block, and a bar's share of its card; letters make less of both
_LINES = 24  # along which a card is read
_SLIMMEST, _FLATTEST = 3.0, 0.2  # a block's height over its length; slimmer ones are a ruler's millimetres
INK = np.array([0.15, 0.6, 0.25], np.float32)  # red blocks are dark too


@dataclass(frozen=True)
class Bar:
    start: complex
    end: complex
    blocks: int
    body: Points | None = field(default=None, compare=False)  # what it surely covers, where it was found with no card
    block_mm: float | None = None  # a ruler tells its own

    def px_per_mm(self, stated_block_mm: float) -> float:
        return self.block_length / (self.block_mm or stated_block_mm)

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def block_length(self) -> float:
        return self.length / self.blocks

    def subdivides(self, other: "Bar") -> bool:
        """Whether it takes the place of one block of a longer bar, at either end of that."""
        middle = ((self.start + self.end) / 2 - other.start) / (other.end - other.start) * other.blocks
        beyond = max(-middle.real, middle.real - other.blocks)
        return 0.75 < self.length / other.block_length < 1.1 and abs(middle.imag) < 0.3 and 0.3 < beyond < 0.7

    def belongs(self, outline: Points, printed: bool) -> bool:
        """Whether this is the bar's card, or a block of a bar whose other blocks have the backdrop's colour."""
        line = shapely.LineString([(point.real, point.imag) for point in (self.start, self.end)])
        shape = solid(outline)
        if printed and shape.intersects(line):
            return True
        if self.body is None:
            return bool(line.buffer(1.6 * self.block_length).contains(shape))
        body = solid(self.body)
        return bool(body.intersection(shape).area > 0.6 * min(body.area, shape.area))


def find_bars(rgb: Image, cards: Sequence[Points]) -> list[Bar]:
    """Runs of equal blocks, dark and light in turn, on or beside these outlines. The one to measure by comes first.

    Where a bar has blocks of two lengths, the short ones are its unit.
    """
    bars = [bar for card in cards for axis in _axes(card) for bar in _read_card(rgb, as_complex(card), axis)]
    bars.sort(key=lambda bar: -bar.length)
    return sorted(bars, key=lambda bar: not bar.subdivides(bars[0]))


def _axes(card: Points) -> list[complex]:
    """Along its rectangle both ways. In a slanting view the sides are not at right angles, so its longest side too."""
    corners = as_complex(cv2.boxPoints(cv2.minAreaRect(card.astype(np.float32))))
    straight = as_complex(cv2.approxPolyDP(card.astype(np.float32), 0.01 * abs(corners[2] - corners[0]), True)[:, 0])
    sides = [corners[1] - corners[0], corners[2] - corners[1], max(straight - np.roll(straight, 1), key=abs)]
    if abs(np.sin(2 * np.angle(sides[2] * np.conj(sides[0])))) < 0.04:
        sides.pop()
    return [complex(side / abs(side)) for side in sides if abs(side) > 0]


def _read_card(rgb: Image, card: Array, axis: complex) -> Iterator[Bar]:
    turned = card / axis
    height, length = np.ptp(turned.imag), np.ptp(turned.real)
    if height < 3 or length < height / 3:
        return
    beyond = max(0.1 * length, 9 * height - length) if length < 3 * height else 0.5 * length
    step = max(0.5, height / 150)
    along = np.arange(turned.real.min() - beyond, turned.real.max() + beyond, step)
    across = turned.imag.min() + height * (np.arange(3 * _LINES) + 0.5) / (3 * _LINES)
    # Each sample is a mean over its whole step, or fine stripes would beat into broad ones.
    within = step * (np.arange(finer := int(np.ceil(step / 2))) - (finer - 1) / 2) / finer
    grey = sum(sample(rgb, (along[:, None] + shift + 1j * across) * axis) @ INK for shift in within) / np.float32(finer)
    runs = [
        (line, along[0] + step * first, step * block, count)
        for line, profile in enumerate(grey.reshape(len(along), _LINES, 3).mean(axis=2).T)
        for first, block, count in _even_runs(profile)
        if along[0] + step * first < turned.real.max() and along[0] + step * (first + block * count) > turned.real.min()
    ]
    while runs:
        line, first, block, count = max(runs, key=lambda run: run[3])
        alike = [run for run in runs if abs(run[2] / block - 1) < 0.15 and abs(run[1] - first) < count * block]
        runs = [run for run in runs if run not in alike]
        tall = len({run[0] for run in alike}) * height / _LINES
        if (
            len(alike) >= 2
            and block > _SMALLEST
            and block * count > _SHORTEST * length
            and _FLATTEST < tall / block < _SLIMMEST
        ):
            block = float(np.median([run[2] for run in alike if run[3] >= count - 1]))
            start = (first + 1j * across[3 * line + 1]) * axis
            yield Bar(complex(start), complex(start + axis * block * count), count)


def _even_runs(profile: Array) -> Iterator[tuple[float, float, int]]:
    """The first edge, the length and the number of the blocks in each run."""
    slope = gaussian_filter1d(profile, 1.2, order=1)
    steep = np.abs(slope)
    peaks = (
        scipy.signal.find_peaks(steep[1:-1], height=max(2.5, 0.2 * steep.max()), prominence=0.15 * steep.max())[0] + 1
    )
    before, at, after = steep[peaks - 1], steep[peaks], steep[peaks + 1]
    exact = peaks + (after - before) / (2 * np.maximum(2 * at - before - after, 1e-6))
    edges, rising = exact.tolist(), (slope[peaks] > 0).tolist()  # lists are far quicker to step through
    first = 0
    while first + _FEWEST_BLOCKS < len(edges):
        last = first + 1
        while last + 1 < len(edges) and rising[last + 1] != rising[last] != rising[last - 1]:
            # Against the block before last, which has the same colour: ink spreads, and white glares.
            like = edges[last - 1] - edges[last - 2] if last > first + 1 else edges[last] - edges[first]
            if abs((edges[last + 1] - edges[last]) / like - 1) > (0.14 if last > first + 1 else 0.3):
                break
            last += 1
        fit = _measured(profile, exact[first : last + 1]) if last - first >= _FEWEST_BLOCKS else None
        if fit:
            yield *fit, last - first
        first = last if fit else first + 1


def _measured(profile: Array, edges: Array) -> tuple[float, float] | None:
    """The first edge and the block length; None unless the blocks are flat, distinct and evenly spaced."""
    inner = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.25, 0.75, 7)
    levels = np.interp(inner, np.arange(len(profile)), profile)
    contrast = np.abs(np.diff(levels.mean(axis=1)))
    if contrast.min() < max(_LEAST_CONTRAST, 0.5 * contrast.max()) or levels.std(axis=1).max() > 0.15 * contrast.min():
        return None
    index = np.arange(len(edges))
    terms = np.column_stack([np.ones(len(edges)), index, (-1) ** index])
    fit = np.linalg.lstsq(terms, edges)[0]
    return (fit[0], fit[1]) if np.abs(terms @ fit - edges).max() < 0.02 * len(edges) * fit[1] else None
