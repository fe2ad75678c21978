"""How long ingest takes against only decoding the same photos: `python -m benchmarks.ingest_speed [SCANS]`."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.ingest.read.scans import find_scans
from recon.project.database import FILE_NAME
from recon.simulate.dataset import Recipe, write_set


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def decode(paths: list[Path]) -> None:
    for path in paths:
        cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="?", type=Path, help="a folder of photos; by default, 200 simulated fragments")
    scans = parser.parse_args().scans
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if scans is None:
            write_set(scratch / "set", Recipe(fragments=200))
            scans = scratch / "set" / "scans"
        paths = [file.path for file in find_scans([scans], FILE_NAME)[0]]
        ingest(paths[:1], scratch / "warm-up")  # loads the compiled kernel
        decoding = min(seconds(decode, paths) for _ in range(3))
        print(f"{len(paths)} photos; decoding alone, with OpenCV on one core: {decoding:.2f} s")
        for title, jobs, threads in (("all cores", None, -1), ("one core", 1, 1)):
            cv2.setNumThreads(threads)
            taken = seconds(ingest, [scans], scratch / title, IngestOptions(jobs=jobs))
            print(f"ingest, {title}: {taken:.2f} s, {taken / decoding:.1f} times the decoding")
        print(f"ingest again, nothing changed: {seconds(ingest, [scans], scratch / 'one core'):.2f} s")


if __name__ == "__main__":
    main()
