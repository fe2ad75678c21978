"""The paper's experiment with both engines, and the large instance with the default one.

    python -m benchmarks.polygons [--cap 60] [--sizes 5 10 15 20]

Each time runs from the instance's text to its first layout, without the start-up of any process.
"""

import argparse
import csv
import os
import platform
import time
from itertools import product
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import clingo
import psutil

from recon.polygons.generator import break_square
from recon.polygons.reading import read_instance
from recon.polygons.solving import Engine, solve
from recon.polygons.writing import instance_facts
from recon.solve.clingo.programs import parse_program

RESULTS = Path(__file__).parent / "results" / "polygons.csv"
POINTS, SEEDS = range(1, 6), range(5)
LARGE_SIZE, LARGE_POINTS, LARGE_CAP = 1000, 200, 60


class Run(NamedTuple):
    engine: Engine
    size: int
    points: int
    seed: int
    seconds: float
    capped: bool  # stopped at the cap, so `seconds` is a lower bound


def measure(engine: Engine, size: int, points: int, seed: int, cap: float) -> Run:
    text = instance_facts(break_square(size, points, seed))
    start = time.perf_counter()
    instance, _ = read_instance(parse_program(text, Path("square.lp")))
    reading = time.perf_counter() - start
    outcome = solve(instance, engine, 1, cap)
    if not outcome.layouts and outcome.stopped_by != "the time limit":
        raise SystemExit(f"{engine}, size {size}, p {points}, seed {seed}: {outcome.stopped_by or 'no layout'}")
    return Run(engine, size, points, seed, round(reading + outcome.seconds, 5), not outcome.layouts)


def describe(runs: list[Run]) -> str:
    capped = sum(run.capped for run in runs)
    return f"{'>=' if capped else '  '}{mean(run.seconds for run in runs):7.4f} s ({capped} capped)"


def compare(size: int, points: int, cap: float) -> list[Run]:
    default, grounded = [], []
    for seed in SEEDS:  # in turn, so that both engines meet the same load
        default.append(measure("default", size, points, seed, cap))
        grounded.append(measure("grounded", size, points, seed, cap))
    ratio = sum(run.seconds for run in grounded) / sum(run.seconds for run in default)
    bound = ">=" if any(run.capped for run in grounded) else ""
    verdict = "unknown" if any(run.capped for run in default) else f"{bound}{ratio:.0f}"
    print(f"size {size:2} p {points}  default {describe(default)}  grounded {describe(grounded)}  ratio {verdict}")
    return default + grounded


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cap", type=float, default=4, help="seconds for each run (default: 4)")
    parser.add_argument("--sizes", type=int, nargs="+", default=[5, 10, 15, 20])
    parser.add_argument("--output", type=Path, default=RESULTS)
    options = parser.parse_args()
    setting = f"cap {options.cap:g} s; clingo {clingo.__version__}; {platform.machine()}, {os.cpu_count()} cores"
    setting += f"; load at the start {psutil.getloadavg()[0]:.1f}"
    print(setting)
    measure("default", 5, 1, 0, LARGE_CAP)  # the first call pays for late imports
    runs = [run for size, points in product(options.sizes, POINTS) for run in compare(size, points, options.cap)]
    large = [measure("default", LARGE_SIZE, LARGE_POINTS, seed, LARGE_CAP) for seed in SEEDS]
    slowest = max(run.seconds for run in large)
    print(f"size {LARGE_SIZE} p {LARGE_POINTS}  default {describe(large)}  slowest {slowest:.2f} s")
    options.output.parent.mkdir(parents=True, exist_ok=True)
    with options.output.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# {setting}\n")
        csv.writer(file, lineterminator="\n").writerows([Run._fields, *runs, *large])


if __name__ == "__main__":
    main()
