"""The first ingest and assemble of the sample after installing, which compile the kernels.

git worktree add ../released COMMIT
python -m benchmarks.compiling ../released    # beside that release, which runs on the libraries of this environment
python -m benchmarks.compiling --record       # after changing which kernels Python calls, or with which types
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import recon
from benchmarks.scaling import timed
from recon.running.compiled import Kernel
from recon.running.resources import bundled
from recon.running.signatures import LIST, Signature

_SAMPLE = bundled("data/sample/scans")


def signatures_used(project: Path) -> list[str]:
    """By a first job on the sample, as lines of the list."""
    lines: dict[str, None] = {}

    def call(kernel: Kernel, *arguments: Any, **named: Any) -> Any:
        lines[Signature.of(kernel, [*arguments, *named.values()]).line] = None
        return kernel.dispatcher()(*arguments, **named)

    with patch.object(Kernel, "__call__", call):
        recon.ingest_photos(_SAMPLE, project, scale_bar=10, jobs=1)
        recon.assemble_project(project, jobs=1)
    return list(lines)


def first_runs(name: str, source: Path | None) -> float:
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, NUMBA_CACHE_DIR=f"{scratch}/kernels"):
        ingest = timed("ingest", _SAMPLE, "--project", f"{scratch}/project", source=source)[0]
        first, again = (timed("assemble", "--fresh", "--project", f"{scratch}/project", source=source)[0] for _ in "12")
    print(f"{name}: the first ingest {ingest:.1f} s, the first assemble {first:.1f} s, the next {again:.1f} s")
    return ingest + first


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("other", type=Path, nargs="?", help="a checkout of the other release")
    task.add_argument("--record", action="store_true", help="list the usual kernels")
    options = parser.parse_args()
    if options.record:
        with tempfile.TemporaryDirectory() as scratch:
            lines = signatures_used(Path(scratch))
        LIST.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
    else:
        print(f"both: {first_runs('this', None) / first_runs('other', options.other / 'pipeline'):.2f} times")


if __name__ == "__main__":
    main()
