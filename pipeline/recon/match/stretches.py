"""The stretches of rim that seams take up, and those that they leave free. `start` is that of `Shapes`."""

from collections.abc import Iterator

import numpy as np

from recon.arrays import Array
from recon.running.compiled import kernel

TRIM = 3  # samples at each end of a seam that the next seam may share, since a junction is blurred
_SHORTEST_ROOM = 5 + 2 * TRIM  # samples
_SEAMS_A_BATCH = 40_000


@kernel
def occupied(start: Array, seams: Array) -> tuple[Array, Array]:
    """The samples along each seam, less its ends, as (2 * seam + side, sample)."""
    total = 0
    for seam in seams:
        total += seam.a_length + seam.b_length
    owners, samples, count = np.empty(total, np.int64), np.empty(total, np.int64), 0
    for index, seam in enumerate(seams):
        for side in range(2):
            fragment, first, length = (
                (seam.b, seam.b_from, seam.b_length) if side else (seam.a, seam.a_from, seam.a_length)
            )
            trim = min(TRIM, max(length - 1, 0) // 2)
            for step in range(trim, length - trim):
                owners[count] = 2 * index + side
                samples[count] = start[fragment] + (first + step) % (start[fragment + 1] - start[fragment])
                count += 1
    return owners[:count], samples[:count]


def occupied_in_batches(start: Array, seams: Array) -> Iterator[tuple[Array, Array]]:
    """As `occupied`, in bounded memory."""
    for first in range(0, len(seams), _SEAMS_A_BATCH):
        owners, samples = occupied(start, seams[first : first + _SEAMS_A_BATCH])
        yield owners + 2 * first, samples


def mean_along(start: Array, seams: Array, values: Array) -> Array:
    """(seams, 2): the mean of a value at each sample along either stretch, less its ends."""
    return mean_of_totals(start, seams, running_totals(values))


def running_totals(values: Array) -> Array:
    return np.append(0, np.cumsum(values))


def mean_of_totals(start: Array, seams: Array, totals: Array) -> Array:
    """As `mean_along`, from the values' `running_totals`. Its cost does not grow with the collection."""
    means = np.empty((len(seams), 2))
    for side, end in enumerate("ab"):
        first, last = (start.take(seams[end] + k, mode="clip") for k in (0, 1))  # an old picture has no rim
        length = seams[f"{end}_length"]
        trim = np.minimum(TRIM, np.maximum(length - 1, 0) // 2)
        begin = first + (seams[f"{end}_from"] + trim) % np.maximum(last - first, 1)
        beyond = np.maximum(begin + length - 2 * trim - last, 0)
        total = totals[begin + length - 2 * trim - beyond] - totals[begin] + totals[first + beyond] - totals[first]
        means[:, side] = total / np.maximum(length - 2 * trim, 1)
    return means


def share_free(start: Array, seams: Array, free: Array) -> Array:
    """For each seam, the share that is free of whichever of its two stretches is more taken."""
    return mean_along(start, seams, free).min(axis=1)


def left_free(start: Array, seams: Array) -> Array:
    """A mask of the samples that none of the seams occupies."""
    free = np.ones(start[-1], bool)
    for _, samples in occupied_in_batches(start, seams):
        free[samples] = False
    return free


@kernel
def without_scraps(start: Array, free: Array) -> Array:
    """The mask, less its runs that are too short for a seam, such as the corner between two seams."""
    kept = np.zeros(len(free), np.bool_)
    for fragment in range(len(start) - 1):
        first, count, run = start[fragment], start[fragment + 1] - start[fragment], 0
        for step in range(count + _SHORTEST_ROOM):
            run = run + 1 if free[first + step % count] else 0
            for back in range(_SHORTEST_ROOM if run == _SHORTEST_ROOM else int(run > _SHORTEST_ROOM)):
                kept[first + (step - back) % count] = True
    return kept
