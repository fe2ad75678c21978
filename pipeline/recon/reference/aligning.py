"""Kernels that lay a fragment's paint on a picture, and compare the two."""

import numpy as np

from recon.arrays import Array
from recon.running.compiled import kernel, leaf

_STEPS = 9
_FARTHEST_STEP = 2.5  # pixels


@leaf
def _sample(image: Array, point: complex) -> tuple[float, complex]:
    """The value and the slope."""
    x, y = min(max(point.real, 0.0), image.shape[1] - 1.001), min(max(point.imag, 0.0), image.shape[0] - 1.001)
    column, row = int(x), int(y)
    x, y = x - column, y - row
    a, b, c, d = image[row, column], image[row, column + 1], image[row + 1, column], image[row + 1, column + 1]
    top, bottom = a + x * (b - a), c + x * (d - c)
    return top + y * (bottom - top), complex(b - a + y * (d - c - b + a), bottom - top)


@leaf
def _solve(system: Array) -> None:
    """Gauss-Jordan, for a positive definite system whose last column is the right side."""
    for pivot in range(len(system)):
        for row in range(len(system)):
            if row != pivot:
                factor = system[row, pivot] / system[pivot, pivot]
                for column in range(pivot, system.shape[1]):
                    system[row, column] -= factor * system[pivot, column]
    for row in range(len(system)):
        system[row, -1] /= system[row, row]


@kernel
def align(
    image: Array, density: float, points: Array, values: Array, give: float, fits: Array, correlations: Array
) -> None:
    """Gauss-Newton steps on each of `fits`, with brightness and contrast free. Points are pixels from the origin."""
    count, values = len(points), values - values.mean()
    own, reach = np.sqrt((values**2).mean()) + 1e-6, np.sqrt((np.abs(points) ** 2).mean())
    seen, slopes, row, system = np.empty(count), np.empty(count, np.complex128), np.empty(8), np.empty((7, 8))
    for number, fit in enumerate(fits):
        for step in range(_STEPS + 1):
            for k in range(count):
                there = fit.turn * points[k] + fit.shear * np.conj(points[k]) + fit.shift * density
                seen[k], slopes[k] = _sample(image, there)
            seen -= seen.mean()
            theirs = np.sqrt((seen**2).mean()) + 1e-6
            correlations[number] = (seen * values).mean() / (own * theirs)
            if step == _STEPS:
                break
            system[:] = 0
            for k in range(count):
                slope = np.conj(slopes[k]) / theirs
                moved, mirrored = slope * fit.turn * points[k] / reach, slope * np.conj(points[k]) / reach
                row[0], row[1], row[2], row[3] = slope.real, -slope.imag, -moved.imag, moved.real
                row[4], row[5], row[6], row[7] = mirrored.real, -mirrored.imag, 1, values[k] / own - seen[k] / theirs
                for i in range(7):
                    for j in range(i, 8):
                        system[i, j] += row[i] * row[j]
            for i in range(7):
                system[i, :i] = system[:i, i]
            stiffness = 40 * (1.01 - correlations[number]) / (give * reach) ** 2
            for i, strain in enumerate((abs(fit.turn) - 1, fit.shear.real, fit.shear.imag)):
                system[3 + i, 3 + i] += stiffness
                system[3 + i, 7] -= stiffness * strain * reach
            for i in range(3):
                system[i, i] += 2e-4 * count
            _solve(system)
            move = system[:, 7]
            size = np.sqrt(move[0] ** 2 + move[1] ** 2 + move[2] ** 2 + move[3] ** 2)
            move *= min(1.3, _FARTHEST_STEP / (size + 1e-9))
            fit.shift += complex(move[0], move[1]) / density
            fit.turn *= np.exp(complex(move[3], move[2]) / reach)
            fit.shear += complex(move[4], move[5]) / reach
            if size < 0.03:
                break


@leaf
def _slopes_agree(own: Array, seen: Array, shared: Array, step: int, usual: float) -> float:
    """Steep slopes count little more than usual ones, or one edge would outweigh all the grain."""
    product = first = second = 0.0
    for row in range(own.shape[0] - step):
        for column in range(own.shape[1] - step):
            if shared[row, column] and shared[row + step, column + step] and shared[row + step, column]:
                below = row + step
                a = complex(own[below, column + step] - own[below, column], own[below, column] - own[row, column])
                b = complex(seen[below, column + step] - seen[below, column], seen[below, column] - seen[row, column])
                a /= np.sqrt(a.real**2 + a.imag**2 + usual**2)
                b /= np.sqrt(b.real**2 + b.imag**2 + usual**2)
                product += a.real * b.real + a.imag * b.imag
                first += a.real**2 + a.imag**2
                second += b.real**2 + b.imag**2
    return product / (np.sqrt(first * second) + 1e-6)


@kernel
def compare(
    fine: Array, broad: Array, within: Array, density: float, values: Array, inside: Array, origin: complex,
    slope: float, fits: Array,
) -> None:  # fmt: skip
    own = np.ascontiguousarray(values[:, :, 0])
    seen, shared, sums = np.zeros_like(own), np.zeros_like(inside), np.zeros(7)
    for fit in fits:
        sums[:] = 0
        for row in range(own.shape[0]):
            for column in range(own.shape[1]):
                point = complex(column, row) - origin
                there = fit.turn * point + fit.shear * np.conj(point) + fit.shift * density
                x, y = int(there.real + 0.5), int(there.imag + 0.5)
                known = inside[row, column] and 0 <= x < fine.shape[1] and 0 <= y < fine.shape[0] and within[y, x] > 0
                shared[row, column] = known
                if known:
                    a, b = own[row, column], _sample(fine, there)[0]
                    seen[row, column] = b
                    y, x = min(y // 4, broad.shape[0] - 1), min(x // 4, broad.shape[1] - 1)
                    sums[0] += 1
                    sums[1] += a
                    sums[2] += b
                    sums[3] += a * a
                    sums[4] += b * b
                    sums[5] += broad[y, x, 1] - values[row, column, 1]
                    sums[6] += broad[y, x, 2] - values[row, column, 2]
        fit.seen = sums[0] / inside.sum()
        sums /= max(sums[0], 1)
        fit.tone[0], fit.tone[1], fit.tone[2] = sums[2] - sums[1], sums[5], sums[6]
        fit.contrast = 0.5 * np.log((max(sums[4] - sums[2] ** 2, 0) + 4) / (max(sums[3] - sums[1] ** 2, 0) + 4))
        fit.detail = _slopes_agree(own, seen, shared, 1, slope)
        fit.pattern = _slopes_agree(own, seen, shared, 4, 3 * slope)
