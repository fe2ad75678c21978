"""Bringing a project's rims up to date."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice

import numpy as np

from recon.actions.assemble.run import Run
from recon.arrays import Array, Points
from recon.core.fragment import Side
from recon.core.ornament import Ornament
from recon.match.rim import Rim, as_arrays, pooled, read_rim
from recon.project.cache import Record
from recon.project.cutouts import decode_cutout
from recon.running.workers import one_thread_each
from recon.solve.frames import Frames

_RIMS_A_TASK = 16
_RIMS_A_WRITE = 256


def rim_keys(frames: Frames, ticks: bool) -> list[str]:
    return [f"{f.id}|{f.digest}|{frames.px_per_span(f):.6g}" + "|ticks" * ticks for f in frames.fragments]


def _read_rims(cutouts: list[tuple[bytes, Points, tuple[Side, ...], Ornament | None, float, bool]]) -> list[Record]:
    return [
        as_arrays(read_rim(decode_cutout(png), outline, sides, ornament, px_per_span, ticks))
        for png, outline, sides, ornament, px_per_span, ticks in cutouts
        if ornament
    ]


def load_rims(run: Run, frames: Frames, keys: Sequence[str]) -> list[Rim] | None:
    """None where the deadline came first."""
    stored = run.cache.keys("rim")
    missing = [(key, fragment) for key, fragment in zip(keys, frames.fragments, strict=True) if key not in stored]
    tasks = (
        [
            (
                run.project.cutout_bytes(f),
                f.cutout_outline,
                f.sides,
                f.ornament,
                frames.px_per_span(f),
                run.options.ticks,
            )
            for _, f in missing[i : i + _RIMS_A_TASK]
        ]
        for i in range(0, len(missing), _RIMS_A_TASK)
    )
    fresh = zip((key for key, _ in missing), chain.from_iterable(run.workers.map(_read_rims, tasks)), strict=True)
    with one_thread_each(run.workers, len(missing) // _RIMS_A_TASK):
        for done in range(len(keys) - len(missing), len(keys), _RIMS_A_WRITE):
            run.progress("Reading rims", done, len(keys))
            if run.deadline.passed():
                return None
            run.cache.write("rim", dict(islice(fresh, _RIMS_A_WRITE)))
    run.cache.keep_only("rim", keys)
    batches = (run.cache.read("rim", keys[i : i + _RIMS_A_WRITE]) for i in range(0, len(keys), _RIMS_A_WRITE))
    return pooled(record for batch in batches for record in batch.values())


def renumbering(stored: Mapping[str, Array], keys: Sequence[str]) -> Array:
    """For each fragment of a stored record, its number now, or -1 where it has changed or gone."""
    numbers = {key: number for number, key in enumerate(keys)}
    return np.array([numbers.get(key, -1) for key in stored["keys"].tolist()], int)
