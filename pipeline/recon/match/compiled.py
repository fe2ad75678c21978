"""How the kernels are compiled: once for each installation, and free of the interpreter lock."""

import numba

from recon.arrays import Array

# No fast-math flag that changes rounding: with those, freshly compiled and cached kernels give different results.
_EXACT = {"nnan", "ninf", "nsz"}
_OPTIONS = {"cache": True, "nogil": True, "fastmath": _EXACT, "error_model": "numpy", "no_cfunc_wrapper": True}

kernel = numba.njit(**_OPTIONS)
# Without reference counting, which would cost more than these small functions do. They may not allocate.
leaf = numba.njit(**_OPTIONS, _nrt=False)


@leaf
def ranked(values: Array, rank: int) -> float:
    """The value that has `rank` smaller ones. Arrays here are short, and NumPy's sorts take seconds to compile."""
    for value in values:
        smaller = equal = 0
        for other in values:
            smaller += other < value
            equal += other == value
        if smaller <= rank < smaller + equal:
            return value
    return values[0]
