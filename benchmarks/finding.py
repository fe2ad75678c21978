"""How soon a sheet of candidates appears in the page, and how soon pointing answers.

python -m benchmarks.finding PROJECT [--sheets 12]     # ingested and assembled; a copy of it is used

Sheets are those of the guided round, and of the largest group. Each is timed from the change of view until its twelve
pictures are painted. Pointing is timed from the second tap, on the middle of an open suggestion's seam. The first
search also reads the rims and loads the compiled kernels, so it is given apart.
"""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.workbench import window, workbench
from recon.actions.review import Snapshot, Workbench
from recon.geometry.poses import as_complex, as_points
from recon.geometry.transforms import apply
from recon.review.queue import Question
from recon.review.round import plan_round

_START = """const until = (hasHappened) => new Promise((resolve) => {
  const look = () => (hasHappened() ? requestAnimationFrame(() => setTimeout(resolve)) : setTimeout(look, 5));
  setTimeout(look);
});
const { goTo } = await import("/static/state/app.js");
const { picturesPending } = await import("/static/canvas/pictures.js");
const isShown = () => document.querySelector(".candidates, .work > .empty:not(.waiting) h2") && !picturesPending();"""
_SHEET = f"""async (id) => {{ {_START}
  const start = performance.now();
  goTo(`sheets/${{id}}`);
  await until(isShown);
  return (performance.now() - start) / 1000;
}}"""
_POINT = f"""async ([a, b, here, there]) => {{ {_START}
  const {{ groups, tap }} = await import("/static/state/pointing.js");
  goTo(`point/${{a}}/${{b}}`);
  await until(() => groups.every((one) => one.isFresh) && !picturesPending());
  tap(0, here);
  const start = performance.now();
  tap(1, there);
  await until(isShown);
  return (performance.now() - start) / 1000;
}}"""


def taps(now: Snapshot, question: Question) -> list[object]:
    a, b = question.suggestion.a, question.suggestion.b
    own, other = (as_complex(apply(now.shapes.to_local[name], now.shapes.fragments[name].outline)) for name in (a, b))
    apart = abs(own[:, None] - question.pose.move(other))
    seam = np.flatnonzero(apart.min(axis=1) < apart.min() + 0.05 * now.shapes.typical_diameter)
    middle = seam[abs(own[seam] - own[seam].mean()).argmin()]
    return [a, b, as_points(own[middle]).tolist(), as_points(other[apart[middle].argmin()]).tolist()]


def report(what: str, seconds: list[float]) -> None:
    if seconds:
        print(f"{len(seconds)} {what}: {statistics.median(seconds):.2f} s at the median, {max(seconds):.2f} s at most")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("--sheets", type=int, default=12)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        project = shutil.copytree(arguments.project, Path(scratch) / "project")
        now = Workbench(project).snapshot()
        stops = plan_round(now.layout, now.shapes, now.constraints, now.answered)
        chosen = dict.fromkeys([*stops[: arguments.sheets], max(stops, key=lambda stop: stop.size)])
        questions = now.queue(arguments.sheets).questions
        print(f"{len(now.shapes.fragments)} fragments in {len(stops)} groups")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with workbench(project, Path(scratch)) as address, window(browser, f"{address}#sheets") as page:
            page.wait_for_selector(".chooser")
            first, *others = (page.evaluate(_SHEET, stop.fragment) for stop in chosen)
            print(f"The first sheet: {first:.2f} s")
            report("further sheets", others)
            report("pairs of taps", [page.evaluate(_POINT, taps(now, one)) for one in questions])


if __name__ == "__main__":
    main()
