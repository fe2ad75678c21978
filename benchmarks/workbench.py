"""How the workbench responds on a large project: opening, panning the light table, answering and solving again.

python -m benchmarks.workbench PROJECT     # ingested and assembled; a copy of it is used
"""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from recon.actions.review import Workbench
from recon.workbench import serving
from recon.workbench.app import create_app
from recon.workbench.guard import Access

FRAMES = 180
_WAIT_FOR_PICTURES = """async () => {
  const { picturesPending } = await import("/static/common/pictures.js");
  do await new Promise((resolve) => setTimeout(resolve, 400)); while (picturesPending());
}"""
_PAN = """async ([frames, step]) => {
  const { stage } = await import("/static/table/table.js");
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    const angle = (6 * Math.PI * frame) / frames; // three circles, which keep the fragments in view
    stage.pan(step * Math.cos(angle), step * Math.sin(angle));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""


@contextmanager
def timed(label: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{label}: {time.perf_counter() - start:.2f} s", flush=True)


def pan(page: Page, label: str) -> None:
    page.evaluate(_WAIT_FOR_PICTURES)
    page.wait_for_timeout(500)
    frames = page.evaluate(_PAN, [FRAMES, 16])
    slow = statistics.quantiles(frames, n=20)[-1]
    print(f"Panning, {label}: {statistics.median(frames):.0f} ms a frame, {slow:.0f} ms at the 95th percentile")


def measure(page: Page, address: str) -> None:
    with timed("Opening the light table"):
        page.goto(f"{address}#table")
        print(page.locator("#view-table h1").inner_text())
    with timed("Loading every picture"):
        page.evaluate(_WAIT_FOR_PICTURES)
    pan(page, "all in view")
    for _ in range(3):
        page.keyboard.press("+")
    pan(page, "zoomed in 3.4 times")
    page.click("nav >> text=Suggestions")
    for turn in ("first", "second"):
        with timed(f"Saving the {turn} answer"):
            page.click("#reject")
            expect(page.locator("body")).not_to_have_attribute("aria-busy", "true", timeout=60_000)
        with timed(f"Solving again, the {turn} time"):
            page.click("#solve")
            outcome = page.locator("dialog[open], #toast.problem").inner_text()
        if "Carry on" not in outcome:
            raise SystemExit(outcome)
        page.click("text=Carry on")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    project = parser.parse_args().project
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        copy = shutil.copytree(project, Path(scratch) / "project")
        listener = serving.listen(0, lan=False)
        access = Access(listener.getsockname()[1])
        with serving.in_background(create_app(Workbench(copy), access), listener):
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(170_000)
            measure(page, serving.address(access))
            browser.close()


if __name__ == "__main__":
    main()
