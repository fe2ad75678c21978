"""Which recon this is, and why a library of it may fail to load."""

import hashlib
from functools import cache
from pathlib import Path

from recon.errors import ReconError
from recon.running.resources import bundled

DISTRIBUTION = "fresco-recon"
_NO_RUNTIME = ("DLL load failed", "WinError 126", "Could not find/load shared object", "Could not find module")


@cache
def installation_digest() -> str:
    """Of the source, the rules and the weights. It is the same on every system."""
    digest = hashlib.sha256()
    for root, pattern in (
        (Path(__file__).parents[1], "**/*.py"),
        (bundled("asp"), "**/*.lp"),
        (bundled("models/weights"), "*"),
    ):
        for path in sorted(root.glob(pattern), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def version_line() -> str:
    from importlib import metadata  # slow to import

    try:
        version = metadata.version(DISTRIBUTION)
    except metadata.PackageNotFoundError:
        version = "not installed"
    return f"recon {version} (build {installation_digest()})"


def lacks_runtime(error: BaseException) -> bool:
    return any(words in str(error) for words in _NO_RUNTIME)


def loading_error(error: BaseException) -> ReconError:
    problem = (
        f"A library that recon needs cannot be loaded: {str(error).strip().splitlines()[0] if str(error) else error!r}."
    )
    if lacks_runtime(error):
        return ReconError(
            problem,
            'On Windows, install the "Microsoft Visual C++ Redistributable" for x64 from Microsoft, and try again.',
        )
    return ReconError(problem, "Install recon again, as the README says. `recon doctor` checks the installation.")
