"""Both commands as a user runs them: time, memory and accuracy as the collection grows.

python -m benchmarks.scaling --fragments 100 1000      # simulated, in walls of at most 1,000
python -m benchmarks.scaling --set SET                 # a folder with scans/ and truth.json

Needs a POSIX system for the memory figure.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from recon.simulate.dataset import Recipe, write_set
from recon.simulate.scoring import evaluate
from recon.simulate.wear import LEVELS

_WALL = 1000


def environment(source: Path | None) -> dict[str, str]:
    return dict(os.environ) | ({"PYTHONPATH": str(source)} if source else {})


def timed(*arguments: object, source: Path | None = None) -> tuple[float, float]:
    """Seconds, and peak memory in MB. `source` is the `pipeline` folder of another release."""
    os.sync()  # or this command would wait for the disk to take the files of the last one
    began = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "recon", *map(str, arguments)], stdout=log, stderr=log, env=environment(source)
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            raise SystemExit(log.read().decode())
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def both_commands(title: str, scans: Path, project: Path, truth: Path | None, source: Path | None = None) -> float:
    ingest = timed("ingest", scans, "--project", project, source=source)
    assemble = timed("assemble", "--project", project, source=source)
    line = f"{title}: ingest {ingest[0]:.1f} s, assemble {assemble[0]:.1f} s, {max(ingest[1], assemble[1]):.0f} MB"
    if truth:
        figures = evaluate(project / "results" / "layout.json", truth)
        line += "".join(f", {key} {figures[key]}" for key in ("found", "spurious", "precision", "recall"))
    print(line, flush=True)
    return ingest[0] + assemble[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--fragments", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--set", type=Path, help="measure this set instead of simulated ones")
    options, first = parser.parse_args(), None
    for count in [0] if options.set else options.fragments:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            folder = options.set or scratch / f"{count} fragments"
            if not options.set:
                write_set(folder, Recipe(count, LEVELS["light"], 800, ("figured",) * -(-count // _WALL), size=200))
            seconds = both_commands(folder.name, folder / "scans", scratch / "project", folder / "truth.json")
            if first:
                print(f"  {seconds / first:.1f} times as long as the first")
            first = first or seconds


if __name__ == "__main__":
    main()
