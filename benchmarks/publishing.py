"""Time and memory of a project's catalogue and plates: `python -m benchmarks.publishing PROJECT`.

It works on a copy of an assembled project, and runs the real commands. The target for a wall of 1,000 fragments is a
minute and 2 GB for both together.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET_SECONDS, TARGET_MB = 60, 2000
EXPORTS = (("catalogue",), ("plates", "--loose"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        project, total = shutil.copytree(parser.parse_args().project, Path(scratch, "project")), 0.0
        for export in EXPORTS:
            start = time.perf_counter()
            command = [sys.executable, "-m", "recon", "export", "--format", *export, "--project", str(project)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            total += (seconds := time.perf_counter() - start)
            written = sum(path.stat().st_size for path in project.glob(f"exports/{export[0]}.*"))
            print(f"{export[0]}: {seconds:.1f} s, {written / 1e6:.1f} MB written")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"both: {total:.1f} s of {TARGET_SECONDS}, and at most {peak:.0f} MB of {TARGET_MB}")
    sys.exit(total > TARGET_SECONDS or peak > TARGET_MB)


if __name__ == "__main__":
    main()
