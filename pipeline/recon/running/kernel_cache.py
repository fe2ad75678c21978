"""Where compiled kernels are kept: in a folder for each version of each module."""

import hashlib
import os
import platform
import re
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from recon\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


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
    given = [Path(folder)] if (folder := os.environ.get("NUMBA_CACHE_DIR")) else []
    # With the long names that Numba adds, a folder inside the installation would pass Windows' 259 letters.
    beside = [] if platform.system() == "Windows" else [path.parent / "__pycache__"]
    return [*given, *beside, platformdirs.user_cache_path("recon", appauthor=False)]
