"""Seeds: stretches of two rims whose codes mirror each other, and so may be a seam."""

import numpy as np

from recon.arrays import Array
from recon.match.bank import Bank
from recon.match.encoder import CODE, MIRROR, SHARPNESS
from recon.running.compiled import kernel, leaf

# Samples i, i + 1, ... of rim a face samples j, j - 1, ... of rim b, each wrapping round.
SEED = np.dtype(
    [
        ("a", "i4"), ("b", "i4"), ("i", "i4"), ("j", "i4"), ("length", "i4"),
        ("score", "f4"),  # the summed likeness of the codes
        ("promise", "f4"),  # the log of how much likelier than just any seed it is to lead to a true seam
    ]
)  # fmt: skip
_TOLL = 0.5  # the likeness that a sample must earn to lengthen a stretch
_WORST = -4.0  # so that one chip does not cut a stretch in two
_GIVE_UP = 14.0
_SHORTEST = 4
_PARTING = 1.0  # radians; rims that turn away from each other have left the seam, however alike they go on


@leaf
def likeness(codes: Array, commonness: Array, one: int, other: int) -> float:
    """How much likelier two samples are to be mates than any two, as a logarithm."""
    cosine = np.float32(0)
    for k in range(CODE):
        cosine += codes[one, k] * codes[other, k] * MIRROR[k]
    return SHARPNESS * cosine - (commonness[one] + commonness[other]) / 2


def seeds_of_pairs(bank: Bank, a: int, others: Array, per_pair: int, free: Array) -> Array:
    """The best stretches of rim `a` against each of the others, trying every offset. `free` masks the samples."""
    start, codes, commonness = bank.shapes.start, bank.surfaces.codes, bank.surfaces.commonness
    own, turning = slice(start[a], start[a + 1]), bank.shapes.turning
    wanted = codes[own] * (SHARPNESS * MIRROR)
    toll = np.where(free[own], commonness[own] / 2 + _TOLL, 99).astype(np.float32)
    seeds = np.zeros((len(others), per_pair), SEED)
    for row, b in zip(seeds, others, strict=True):
        theirs = slice(start[b], start[b + 1])
        their_toll = np.where(free[theirs], commonness[theirs] / 2, 99).astype(np.float32)
        _best_diagonals(wanted @ codes[theirs].T, toll, their_toll, turning[own], turning[theirs], row)
    seeds["a"], seeds["b"] = a, np.asarray(others)[:, None]
    return seeds[seeds["length"] > 0]


def renumber_locally(seeds: Array) -> Array:
    """Number the seeds' fragments from 0, in place. Returns their former numbers."""
    numbers, local = np.unique([seeds["a"], seeds["b"]], return_inverse=True)
    seeds["a"], seeds["b"] = local.reshape(2, -1)
    return numbers


@leaf
def _highest(values: Array) -> int:
    index, most = 0, values[0]
    for k in range(len(values)):
        if values[k] > most:
            index, most = k, values[k]
    return index


@kernel
def _best_diagonals(
    products: Array, toll_a: Array, toll_b: Array, turning_a: Array, turning_b: Array, seeds: Array
) -> None:
    rows, columns = products.shape
    # Cell j holds the stretch that ends at (row, j); each row moves every stretch one column down.
    total, length = np.zeros(columns + 1, np.float32), np.zeros(columns + 1, np.int32)
    found = np.zeros((rows, columns), np.float32)
    found_length = np.zeros((rows, columns), np.int32)
    for step in range(rows + min(rows // 2, 60)):
        i = step % rows
        total[columns], length[columns] = total[0], length[0]
        for j in range(columns):
            value = total[j + 1] + max(products[i, j] - toll_a[i] - toll_b[j], np.float32(_WORST))
            value = value if abs(turning_a[i] + turning_b[j]) < _PARTING else np.float32(0)
            length[j] = length[j + 1] + 1 if value > 0 else 0
            total[j] = max(value, np.float32(0))
            found[i, j], found_length[i, j] = total[j], length[j]
    longest = 3 * min(rows, columns) // 4
    row_best = np.zeros(rows, np.float32)
    for i in range(rows):
        row_best[i] = found[i, _highest(found[i])]
    for seed in seeds:
        i = _highest(row_best)
        j = _highest(found[i])
        if found[i, j] <= 0:
            return
        count = min(max(found_length[i, j], _SHORTEST), longest)
        seed.i, seed.j, seed.length, seed.score = (i - count + 1) % rows, (j + count - 1) % columns, count, found[i, j]
        for along in range(-count, 2 + int(found[i, j] / 2)):
            row = (i + along) % rows
            for beside in range(-2, 3):
                found[row, (j - along + beside) % columns] = 0
            row_best[row] = found[row, _highest(found[row])]


@kernel
def seeds_from_hits(start: Array, turning: Array, codes: Array, commonness: Array, hits: Array, free: Array) -> Array:
    """Grow each hit, a row (a, b, sample of a, sample of b) sorted by pair, into its best stretch."""
    seeds = np.zeros(len(hits), SEED)
    count = first_of_pair = 0
    for row in range(len(hits)):
        a, b, i, j = hits[row]
        size_a, size_b = start[a + 1] - start[a], start[b + 1] - start[b]
        if row and (hits[row - 1, 0] != a or hits[row - 1, 1] != b):
            first_of_pair = count
        known = False
        for earlier in seeds[first_of_pair:count]:
            along = (i - earlier.i + 3) % size_a - 3
            known |= along < earlier.length + 3 and (earlier.j - along - j + 1) % size_b <= 2
        if known:
            continue
        reach = 3 * min(size_a, size_b) // 8
        before, after, score = 0, 0, 0.0
        for side in range(2):
            total = best = 0.0
            for step in range(side, reach):
                shift = step if side else -step
                one, other = start[a] + (i + shift) % size_a, start[b] + (j - shift) % size_b
                if abs(turning[one] + turning[other]) >= _PARTING:
                    break
                gain = likeness(codes, commonness, one, other) - _TOLL if free[one] and free[other] else _WORST
                total += max(gain, _WORST)
                if total > best:
                    best, before, after = total, before if side else step, step if side else after
                elif total < best - _GIVE_UP:
                    break
            score += best
        seed = seeds[count]
        seed.a, seed.b, seed.i, seed.j = a, b, (i - before) % size_a, (j + before) % size_b
        seed.length, seed.score = max(before + after + 1, _SHORTEST), score
        count += 1
    return seeds[:count]


@kernel
def within_quota(start: Array, seeds: Array, quota: int, counted: Array) -> Array:
    """Which seeds, given best first, are among the best `quota` at their middle on a rim that is `counted`.

    A quota for each place rather than each fragment keeps one striking side from crowding out the dull ones.
    """
    taken = np.zeros(start[-1], np.int32)
    kept = np.zeros(len(seeds), np.bool_)
    for index, seed in enumerate(seeds):
        size_a, size_b = start[seed.a + 1] - start[seed.a], start[seed.b + 1] - start[seed.b]
        middle_a = start[seed.a] + (seed.i + seed.length // 2) % size_a
        middle_b = start[seed.b] + (seed.j - seed.length // 2) % size_b
        if (counted[seed.a] and taken[middle_a] < quota) or (counted[seed.b] and taken[middle_b] < quota):
            kept[index] = True
            for step in range(seed.length):
                taken[start[seed.a] + (seed.i + step) % size_a] += 1
                taken[start[seed.b] + (seed.j - step) % size_b] += 1
    return kept
