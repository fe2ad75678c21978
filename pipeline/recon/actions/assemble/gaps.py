"""Bringing the usual gap of each fragment up to date. Stored matches are void once a fragment's gap changes."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from recon.actions.assemble.rims import renumbering
from recon.arrays import Array
from recon.match.encoder import GAP_FLOOR
from recon.match.gaps import collection_gap, newcomers_gap, with_eroded_apart
from recon.match.rim import Rim
from recon.project.cache import Cache

_SAME_GAP = 0.25


def gauged_gaps(cache: Cache, keys: Sequence[str], rims: Sequence[Rim]) -> Array:
    """The stored gaps hold, unless the newcomers are so many that the whole collection gauges otherwise."""
    gaps, untried = _stored(cache, keys)
    new = np.isnan(gaps)
    if not new.any():
        return gaps
    narrowest = gaps[~new].min(initial=np.inf)
    if new.mean() >= 0.5 and abs((gap := collection_gap(rims)) - narrowest) > _SAME_GAP * (abs(gap) + GAP_FLOOR):
        gaps[:], untried[:] = gap, True
    else:
        gaps[new] = newcomers_gap(list(compress(rims, new)), narrowest)
    _store(cache, keys, gaps, untried)
    return gaps


def widen_eroded(cache: Cache, keys: Sequence[str], rims: Sequence[Rim], seams: Array) -> bool:
    """Whether the `seams`, found at the stored gaps, show that some fragments need a wider one. That is then stored."""
    gaps, untried = _stored(cache, keys)
    if not untried.any():
        return False
    wider = with_eroded_apart(rims, gaps, seams, untried)
    _store(cache, keys, wider, np.zeros(len(keys), bool))
    return bool((wider != gaps).any())


def _stored(cache: Cache, keys: Sequence[str]) -> tuple[Array, Array]:
    """Each fragment's gap, or NaN; and whether its seams are still to be looked at."""
    gaps, untried = np.full(len(keys), np.nan), np.ones(len(keys), bool)
    if stored := cache.latest("wear"):
        numbers = renumbering(stored, keys)
        present = numbers >= 0
        gaps[numbers[present]], untried[numbers[present]] = stored["gaps"][present], stored["untried"][present]
    return gaps, untried


def _store(cache: Cache, keys: Sequence[str], gaps: Array, untried: Array) -> None:
    cache.write("wear", {"": {"keys": np.array(keys), "gaps": gaps, "untried": untried}})
