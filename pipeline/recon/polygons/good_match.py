"""The paper's `good_match`: which sides fit which, and at what angles.

This gives the same facts as asp/grounded/preprocess.lp, but compares only sides of about the same length.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.errors import ReconError
from recon.polygons.instance import SCALE, Instance

MOST_MATCHES = 200_000  # clingo grounds this many in seconds, and could hardly search more
_TURNS = np.round(SCALE * np.exp(1j * np.radians(np.arange(360))))
_CHUNK = 4096


class Side(NamedTuple):
    piece: int  # an index into the instance's pieces
    number: int


class Match(NamedTuple):
    """Turned counter-clockwise by any of the angles, `second` lies against `first`."""

    first: Side
    second: Side
    angles: tuple[int, ...]


def find_matches(instance: Instance, deadline: float = float("inf")) -> list[Match]:
    """Each pair of sides once, earlier piece first. Raises TimeoutError once `time.monotonic()` passes the deadline."""
    pieces = instance.pieces
    sides = [Side(k, i) for k, piece in enumerate(pieces) for i in range(len(piece.ring)) if i not in piece.external]
    vectors = np.array([pieces[k].ring[(i + 1) % len(pieces[k].ring)] - pieces[k].ring[i] for k, i in sides], complex)
    colours = [pieces[k].colours.get(i) for k, i in sides]
    owners = np.array([side.piece for side in sides])
    steps = np.arange(0, 360, instance.delta)
    matches = []
    for one, other in _similar_lengths(vectors, instance.tolerance):
        if time.monotonic() > deadline:
            raise TimeoutError
        hopeful = (owners[one] != owners[other]) & _near_a_step(vectors[one], vectors[other], instance)
        pairs = zip(one[hopeful].tolist(), other[hopeful].tolist(), strict=True)
        if not (kept := [(a, b) for a, b in pairs if _colours_agree(colours[a], colours[b])]):
            continue
        first, second = vectors[np.array(kept).T]
        # The paper's test depends on which side is turned. Either way will do, which makes it symmetric.
        fits = np.zeros((len(kept), 360), bool)
        fits[:, steps] = _fits(first, second, steps, instance.tolerance)
        fits[:, -steps] |= _fits(second, first, steps, instance.tolerance)
        for row in np.flatnonzero(fits.any(axis=1)).tolist():
            matches.append(Match(sides[kept[row][0]], sides[kept[row][1]], tuple(np.flatnonzero(fits[row]).tolist())))
        if len(matches) > MOST_MATCHES:
            raise ReconError(
                f"More than {MOST_MATCHES:,} pairs of sides match, which is too many to search.",
                "Lower the tolerance, give the sides colours, or use fewer pieces or simpler outlines.",
            )
    return sorted(matches)


def match_facts(instance: Instance, matches: list[Match]) -> str:
    """`good_match(P1,I,P2,J,Angle)` in both directions."""
    rows = [
        row
        for first, second, angles in matches
        for angle in angles
        for row in ((*first, *second, angle), (*second, *first, -angle % 360))
    ]
    names = [piece.name for piece in instance.pieces]
    return "".join(f"good_match({names[a]},{i},{names[b]},{j},{angle}).\n" for a, i, b, j, angle in sorted(rows))


def _colours_agree(one: frozenset[str] | None, other: frozenset[str] | None) -> bool:
    return not one or not other or not one.isdisjoint(other)


def _reach(lengths: Array, tolerance: int) -> Array:
    """How far apart two vectors can be and still pass: the tolerance's diagonal, plus the table's rounding."""
    return (1.5 * tolerance + 0.75 * lengths) / SCALE


def _similar_lengths(vectors: Array, tolerance: int) -> Iterator[tuple[Array, Array]]:
    """Chunks of index pairs, the smaller index first."""
    order = np.argsort(abs(vectors), kind="stable")
    lengths, ranks = abs(vectors)[order], np.arange(len(vectors))
    counts = np.searchsorted(lengths, lengths + _reach(lengths, tolerance), side="right") - ranks - 1
    ends, total = np.cumsum(counts), int(counts.sum())
    for start in range(0, total, _CHUNK):
        pair = np.arange(start, min(start + _CHUNK, total))
        shorter = np.searchsorted(ends, pair, side="right")
        one, other = order[shorter], order[shorter + ends[shorter] - pair]
        yield np.minimum(one, other), np.maximum(one, other)


def _near_a_step(first: Array, second: Array, instance: Instance) -> Array:
    """A cheap test that every match passes, and that spares most pairs the table."""
    degrees = np.degrees(np.angle(-first / second)) % 360
    rests = np.array([degrees, 360 - degrees]) % instance.delta
    miss = np.minimum(rests, instance.delta - rests).min(axis=0)
    apart = abs(abs(first) - abs(second) * np.exp(1j * np.radians(miss)))
    return apart <= _reach(np.maximum(abs(first), abs(second)), instance.tolerance)


def _fits(fixed: Array, turned: Array, angles: Array, tolerance: int) -> Array:
    difference = SCALE * fixed[:, None] + turned[:, None] * _TURNS[angles]
    return (abs(difference.real) < tolerance) & (abs(difference.imag) < tolerance)
