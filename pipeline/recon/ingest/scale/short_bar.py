"""Bars with too few blocks to be known by their rhythm. They are known by solid, exact oblongs of ink instead."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array
from recon.geometry.poses import as_complex, as_points
from recon.ingest.reduced import Reduced, sample
from recon.ingest.scale.bar import Bar

_INK_LEVELS = (70, 120)  # 8-bit; print is darker than the first, or in bright light than the second
_SMALLEST = 0.02  # a block's length, as a share of the photo's diagonal
_OBLONG = 0.87  # the share of its rectangle that a block fills
_LEAST_CONTRAST = 70  # 8-bit levels between ink and paper
_SAMPLES = 200  # along one block


@dataclass(frozen=True)
class _Block:
    middle: complex
    along: complex  # from one end to the other
    height: float


def find_short_bars(grey: Array) -> list[Bar]:
    """A dark block beside one that is ruled into fifths or tenths; or two dark ones, with one light one between."""
    reduced = Reduced.of(grey)
    for level in _INK_LEVELS:
        blocks = _find_blocks(reduced, level)
        bars = [bar for block in blocks if (bar := _read_beside(grey, block, blocks))]
        if bars:
            lengths = [bar.block_length for bar in bars]
            return sorted(bars, key=lambda bar: -bar.blocks) if max(lengths) < 1.05 * min(lengths) else []
    return []


def _find_blocks(reduced: Reduced, level: int) -> list[_Block]:
    """Each dark oblong, once for each way in which a bar might leave it."""
    diagonal = np.hypot(*reduced.pixels.shape)
    thin = 2 * max(1, round(diagonal / 400)) + 1  # the bar's frame and its ruling go
    ink = cv2.morphologyEx((reduced.pixels < level).view(np.uint8), cv2.MORPH_OPEN, np.ones((thin, thin), np.uint8))
    blocks = []
    for contour in cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        area = -cv2.contourArea(contour, oriented=True)  # a hole's is negative
        if not (_SMALLEST * diagonal / 3) ** 2 < area < ink.size / 4:  # a dark backdrop is an oblong too
            continue
        if area < _OBLONG * np.prod((box := cv2.minAreaRect(contour))[1]):
            continue
        corners = as_complex(reduced.to_source(cv2.boxPoints(box).astype(float)))
        sides = [side * (1 + reduced.factor / abs(side)) for side in np.diff(corners[:3])]
        for along, across in (sides, sides[::-1]):
            blocks += [_Block(corners.mean(), way * along, abs(across)) for way in (1, -1)]
    return blocks


def _read_beside(grey: Array, block: _Block, blocks: list[_Block]) -> Bar | None:
    length = abs(block.along)
    if length < _SMALLEST * np.hypot(*grey.shape) or not 0.12 < block.height / length < 2.5:
        return None
    places = np.arange(-_SAMPLES, 3 * _SAMPLES) / _SAMPLES  # in blocks, from the middle of this one
    upward = 1j * block.along / length * block.height
    lines = sample(grey, block.middle + block.along * places + upward * np.linspace(-0.4, 0.4, 9)[:, None])
    own, next_ = lines[:, abs(places) < 0.4].astype(float), lines[:, abs(places - 1) < 0.4].astype(float)
    ink, paper = np.median(own), np.quantile(next_, 0.9)
    if paper - ink < _LEAST_CONTRAST or ink > 0.5 * paper or own.std() > 0.1 * (paper - ink):
        return None
    darkness = (paper - lines) / (paper - ink)
    ruled = [read for line in darkness if (read := _ruled_block(places, line))]
    if len(ruled) >= 2:
        (first, size), count = np.median(ruled, axis=0), 2
    elif next_.std() < 0.1 * (paper - ink) and _has_twin_only(block, blocks):
        edges = _edges(places, np.median(darkness, axis=0), 0.5)
        if len(edges := edges[(edges > -0.6) & (edges < 2.6)]) != 4 or np.ptp(np.diff(edges)) > 0.06:
            return None
        first, size, count = edges[0], (edges[2:] - edges[:2]).mean() / 2, 3
    else:
        return None
    start, step = block.middle + first * block.along, size * block.along
    # It may go on at both ends, in blocks that are lettered or cut by the frame.
    body = start + step * np.array([-1, count + 1, count + 1, -1]) + 0.6 * upward * np.array([-1, -1, 1, 1])
    return Bar(complex(start), complex(start + count * step), count, as_points(body))


def _edges(places: Array, darkness: Array, level: float) -> Array:
    before = np.flatnonzero(np.diff(darkness > level))
    return places[before] + (level - darkness[before]) / (darkness[before + 1] - darkness[before]) / _SAMPLES


def _ruled_block(places: Array, darkness: Array) -> tuple[float, float] | None:
    """Where the dark block begins and how long it is, if even lines or stripes share out the next one."""
    level = darkness[abs(places - 1) < 0.35].max() / 2
    edges, ends = _edges(places, darkness, level), _edges(places, darkness, 0.5)
    if level < 0.12 or not ((ends < 0).any() and (ends > 0).any()):
        return None
    middles = (edges[edges > 0][1:-1:2] + edges[edges > 0][2::2]) / 2
    start, end = ends[ends < 0][-1], ends[ends > 0][0]
    # Lines in tenths, in fifths, or stripes, of which one may lie against the block and make that seem longer.
    for parts, seeming in ((10, 10), (5, 5), (5, 5.5)):
        if len(lines := middles[: parts - 1]) == parts - 1:
            gap, first = np.polyfit(np.arange(len(lines)), lines, 1)
            is_even = abs(lines - first - gap * np.arange(len(lines))).max() < 0.15 * gap and first - end < 1.1 * gap
            if is_even and -0.03 < (end - start) / gap / seeming - 1 < 0.06:
                return start, parts * (gap + (end - start) / seeming) / 2
    return None


def _has_twin_only(block: _Block, blocks: list[_Block]) -> bool:
    """With oblongs of other sizes about, these may be patches of a colour card, or a bar's long blocks."""
    length = abs(block.along)
    near = [other for other in blocks if abs(other.middle - block.middle - block.along) < 3 * length]
    twins = (other for other in near if abs(other.middle - block.middle - 2 * block.along) < 0.15 * length)
    areas = [abs(other.along) * other.height / (length * block.height) for other in near]
    return any(abs(twin.along / block.along - 1) < 0.15 for twin in twins) and max(areas) < 1.25 * min(areas)
