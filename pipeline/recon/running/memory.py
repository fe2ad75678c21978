"""Keeping a long run's memory near what it really holds."""

import ctypes
import sys


def give_back_memory() -> None:
    """The GNU C library keeps what many small arrays have freed, which can be a quarter of the whole."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
