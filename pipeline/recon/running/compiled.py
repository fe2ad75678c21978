"""How the kernels are compiled: once for each version of their sources, and free of the interpreter lock."""

import hashlib
import logging
import os
import platform
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

from recon.arrays import Array

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from recon\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# No fast-math flag that changes rounding: with those, freshly compiled and cached kernels give different results.
_EXACT = {"nnan", "ninf", "nsz"}
_OPTIONS = {"nogil": True, "fastmath": _EXACT, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _imported_by(path: Path) -> list[Path]:
    names = []
    for module, members in _IMPORT.findall(path.read_bytes()):
        names += [module, *(module + b"." + member for member in re.findall(rb"\w+", members))]
    paths = (_PACKAGE.joinpath(*name.decode().split(".")).with_suffix(".py") for name in names if name)
    return [other for other in paths if other.is_file()]


def sources_digest(path: Path) -> str:
    """Of a module and all of recon that it imports. Numba itself looks only at a kernel's own file."""
    found = [path]
    for source in found:
        found += [other for other in dict.fromkeys(_imported_by(source)) if other not in found]
    return hashlib.sha256(b"".join(source.read_bytes() for source in found)).hexdigest()[:12]


@cache
def cache_folder(path: Path) -> Path | None:
    """For the kernels of one module. None where nothing may be written, so that they are compiled each time."""
    module = hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    for root in _cache_roots(path):
        folder = root / f"{module}-{sources_digest(path)}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            # Found by trying. On Windows `os.access` knows no rights, and Numba's own test then all but never ends.
            (folder / "writable").write_bytes(b"")
            for stale in set(root.glob(f"{module}-*")) - {folder}:
                shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _cache_roots(path: Path) -> list[Path]:
    given = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else []
    # With the long names that Numba adds, a folder inside the installation would pass Windows' 259 letters.
    beside = [] if platform.system() == "Windows" else [path.parent / "__pycache__"]
    return [*given, *beside, platformdirs.user_cache_path("recon", appauthor=False)]


def _compiled(function: Callable[..., Any], **options: object) -> Any:
    folder = cache_folder(Path(function.__code__.co_filename))
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(cache=bool(folder), **_OPTIONS, **options)(function)
    finally:
        numba.config.CACHE_DIR = before


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("recon").info("Compiling for this computer. That takes a minute or two, and only once.")

    def on_end(self, _: object) -> None:
        """Numba needs both."""


event.register("numba:compile", _Announcer())
kernel = _compiled
# Without reference counting, which would cost more than these small functions do. They may not allocate.
leaf = partial(_compiled, _nrt=False)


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
