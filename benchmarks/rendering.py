"""Time and memory of writing the results of one large group: `python -m benchmarks.rendering [FRAGMENTS...]`."""

import argparse
import math
import multiprocessing
import resource
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2
import numpy as np
from playwright.sync_api import sync_playwright

from recon.arrays import Image, Points
from recon.core.fragment import Fragment
from recon.geometry.transforms import rotation, scaling, translation
from recon.layout import Layout, Placement, Suggestion
from recon.project.cutouts import decode_cutout
from recon.render.results import write_results

DIAMETER = 220
SIDE = 260
PX_PER_MM = 5.0
SUGGESTIONS_EACH = 15


def cutout(random: np.random.Generator) -> tuple[Points, bytes]:
    """A wavy disc with as much grain as a photo, since smooth paint would compress too easily."""
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    radii = DIAMETER / 2 + 6 * np.sin(5 * angles) + random.normal(0, 0.5, len(angles))
    outline = SIDE / 2 + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    paint = cv2.resize(random.uniform(60, 200, (8, 8, 3)), (SIDE, SIDE)) + random.normal(0, 4, (SIDE, SIDE, 3))
    alpha = cv2.fillPoly(np.zeros((SIDE, SIDE), np.uint8), [outline.astype(np.int32)], 255)
    return outline, cv2.imencode(".png", np.dstack([paint.astype(np.uint8), alpha]))[1].tobytes()


def wall(count: int) -> tuple[Layout, list[Fragment], dict[str, bytes]]:
    """Fragments on a grid, at random angles, with 2.5 joins each."""
    random = np.random.default_rng(0)
    kinds = [cutout(random) for _ in range(32)]
    columns = math.ceil(math.sqrt(count * 1.3))
    fragments, placements, files = [], {}, {}
    for number in range(count):
        name = f"tray_{number // 30:03d}-{number % 30:02d}"
        outline, files[name] = kinds[number % len(kinds)]
        fragments.append(Fragment(name, f"{name[:-3]}.jpg", outline, (), np.eye(3), PX_PER_MM, name))
        row, column = divmod(number, columns)
        turned = rotation(random.uniform(0, 2 * np.pi)) @ translation(-SIDE / 2, -SIDE / 2)
        placements[name] = Placement(
            1, scaling(1 / PX_PER_MM) @ translation(column * DIAMETER, row * DIAMETER) @ turned
        )
    names, suggestions = list(placements), []
    for number, rank in np.ndindex(count, SUGGESTIONS_EACH):
        joined = rank < 2 + number % 2
        a, b = names[number], names[(number + (1, columns, columns + 1)[rank] if joined else number + rank) % count]
        transform = np.linalg.inv(placements[a].transform) @ placements[b].transform
        probability = 0.9 * joined + random.uniform(0, 0.1)
        evidence = ("the outlines fit closely", "the colours agree")
        suggestions.append(Suggestion(a, b, probability, transform, 30, 1, evidence, joined, joined))
    return Layout("mm", placements, tuple(sorted(suggestions, key=lambda each: -each.probability))), fragments, files


def measure(count: int, folder: Path) -> tuple[float, float, float]:
    """Seconds to decode the cut-outs on one core, seconds to write the results, and the peak memory in MB."""
    layout, fragments, files = wall(count)

    def load(fragment: Fragment) -> Image:
        return decode_cutout(files[fragment.id])

    start = time.perf_counter()
    for fragment in fragments:
        load(fragment)
    decoded = time.perf_counter()
    write_results(folder, layout, fragments, load)
    return decoded - start, time.perf_counter() - decoded, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def seconds_to_open(report: Path) -> float:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.wait_for_selector("article")
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fragments", type=int, nargs="*", default=[1000, 10000])
    print("| Fragments | Writing the results | Times decoding alone | Peak memory | Opening the report |")
    print("|---|---|---|---|---|")
    for count in parser.parse_args().fragments:
        fresh = multiprocessing.get_context("spawn")  # so that each size has its own peak
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, fresh) as process:
            decoding, writing, peak = process.submit(measure, count, Path(folder)).result()
            opening = seconds_to_open(Path(folder) / "report.html")
        print(f"| {count:,} | {writing:.1f} s | {writing / decoding:.1f} | {peak:.0f} MB | {opening:.2f} s |")


if __name__ == "__main__":
    main()
