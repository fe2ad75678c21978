"""Recognition's share of ingest: for all of a set, for its last tray alone, and for that tray photographed again.

python -m benchmarks.recognition SCANS
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import cv2
import numpy as np

from recon.actions.ingest import steps as action
from recon.ingest.read.scans import find_scans
from recon.project import Project
from recon.project.database import FILE_NAME


def report(title: str, scans: list[Path], folder: Path) -> None:
    spent, recognise = [], action.recognise

    def timed(project: Project, *how: Any) -> None:
        start = time.perf_counter()
        recognise(project, *how)
        spent.append(time.perf_counter() - start)

    start = time.perf_counter()
    with mock.patch.object(action, "recognise", timed):
        summary = action.ingest(scans, folder)
    rest = time.perf_counter() - start - spent[0]
    print(f"{title}: {spent[0]:.2f} s on top of {rest:.1f} s, or {spent[0] / rest:.0%}. {summary.arrivals}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scans", type=Path)
    *earlier, last = (file.path for file in find_scans([parser.parse_args().scans], FILE_NAME)[0])
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        report("all but the last tray", earlier, scratch / "project")
        report("the last tray", [last], scratch / "project")
        turned = cv2.rotate(cv2.imdecode(np.fromfile(last, np.uint8), cv2.IMREAD_COLOR), cv2.ROTATE_180)
        (scratch / "again.jpg").write_bytes(cv2.imencode(".jpg", cv2.convertScaleAbs(turned, alpha=0.9))[1].tobytes())
        report("that tray again", [scratch / "again.jpg"], scratch / "project")


if __name__ == "__main__":
    main()
