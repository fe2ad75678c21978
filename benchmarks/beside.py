"""This recon beside another release, in turns: a full run, adding the last tray, and solving again after an answer.

    git worktree add ../released COMMIT
    python -m benchmarks.beside SET ../released [--rounds 3]

SET is a folder with scans/ and truth.json. The other release runs on the libraries of this environment.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.scaling import both_commands, environment

# For either release, in a process of its own. The first solve loads the project, and is not counted.
_SOLVE_AGAIN = """
import inspect, json, pathlib, sys, time
from recon.actions.review import Workbench
bench, shown, times = Workbench(pathlib.Path(sys.argv[1])), [], []
can_show = "show" in inspect.signature(bench.solve).parameters
early = {"show": lambda _: shown.append(time.perf_counter())} if can_show else {}
bench.solve()
for kind in ("accept", "reject") * 3:
    one = [s for s in bench.snapshot().layout.suggestions if s.joined == (kind == "accept") and not s.accepted][-1]
    bench.ledger().answer(kind, one.a, one.b, "", one.transform)
    began = time.perf_counter()
    bench.solve(**early)
    ended = time.perf_counter()
    times.append([(shown[-1] if shown else ended) - began, ended - began])
print(json.dumps(times))
"""


def measure(folder: Path, scratch: Path, source: Path | None) -> dict[str, float]:
    truth, project, scans = folder / "truth.json", scratch / "project", scratch / "growing"
    full = both_commands("full run", folder / "scans", project, truth, source)
    said = subprocess.check_output([sys.executable, "-c", _SOLVE_AGAIN, project], env=environment(source))
    shown, written = map(median, zip(*json.loads(said), strict=True))
    *most, last = sorted((folder / "scans").iterdir())
    scans.mkdir()
    for photo in most:
        shutil.copy(photo, scans)
    both_commands("all trays but one", scans, scratch / "grown", None, source)
    shutil.copy(last, scans)
    added = both_commands("adding the last tray", scans, scratch / "grown", truth, source)
    return {"full run": full, "adding a tray": added, "solve again, shown": shown, "solve again, written": written}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", type=Path)
    parser.add_argument("other", type=Path, help="a checkout of the other release")
    parser.add_argument("--rounds", type=int, default=1, help="the middle time of these is taken")
    options = parser.parse_args()
    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _ in range(options.rounds):
        for name, source in (("other", options.other / "pipeline"), ("this", None)):
            print(f"-- {name}", flush=True)
            with tempfile.TemporaryDirectory() as scratch:
                for what, seconds in measure(options.set, Path(scratch), source).items():
                    times[what][name].append(seconds)
    for what, of in times.items():
        this, other = median(of["this"]), median(of["other"])
        print(f"{what}: {this:.2f} s against {other:.2f} s, {this / other:.2f} times")
    for name in ("this", "other"):
        share = median(times["adding a tray"][name]) / median(times["full run"][name])
        print(f"adding a tray costs {name} release {share:.0%} of a full run")


if __name__ == "__main__":
    main()
