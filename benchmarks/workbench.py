"""How soon each view of the workbench is usable in a large project, and how fast an answer is saved.

python -m benchmarks.workbench PROJECT     # ingested and assembled; a copy of it is used

It runs `recon review` itself. Each view is opened in a new browser window with nothing cached, and is usable when it
has been painted with its content. An answer is saved when the page says so and shows the next question.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from recon.project import Project

WINDOW = {"width": 1280, "height": 720}
FRAMES = 180
VIEWS = {  # each with what it shows once it is usable
    "queue": ".answers, .empty:not(.waiting)",
    "table": "aside h1",
    "photos": ".tile",
    "photos/{photo}": "aside .choice",
    "fragments": ".tile",
    "identity": "h1",
    "import": "h1",
    "questions": ".tile, .page > p",
    "decisions": ".decisions",
    "drafts": ".tile, .empty:not(.waiting)",
    "assemble": "form",
    "pictures": "aside h1, .empty:not(.waiting)",
    "results": ".panel",
    "notices": "h1, .empty:not(.waiting)",
    "history": "h1, .empty:not(.waiting)",
    "facts": "pre",
}
# The page's own clock is read, so that Playwright's round trips do not count.
_UNTIL = """const until = (hasHappened) => new Promise((resolve) => {
  const look = () => (hasHappened() ? requestAnimationFrame(() => setTimeout(resolve)) : setTimeout(look, 5));
  look();
});"""
_USABLE = f"""async (selector) => {{ {_UNTIL}
  await until(() => document.querySelector(".view")?.querySelector(selector));
  return performance.now() / 1000;
}}"""
_PICTURED = f"""async () => {{ {_UNTIL}
  const {{ picturesPending }} = await import("/static/canvas/pictures.js");
  await until(() => !picturesPending());
  return performance.now() / 1000;
}}"""
_ANSWER = f"""async (button) => {{ {_UNTIL}
  const question = () => document.querySelector("aside")?.dataset.question;
  const status = () => document.querySelector("[role=status]").textContent;
  const [asked, said, start] = [question(), status(), performance.now()];
  document.querySelector(button).click();
  await until(() => status() !== said && (question() !== asked || document.querySelector("footer.problem")));
  if (!status().startsWith("Saved")) throw new Error(status());
  return (performance.now() - start) / 1000;
}}"""
_PAN = """async ([frames, step]) => {
  const { stage } = await import("/static/views/table/table.js");
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    const angle = (6 * Math.PI * frame) / frames; // three circles, which keep the fragments in view
    stage.pan(step * Math.cos(angle), step * Math.sin(angle));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""


@contextmanager
def workbench(project: Path, home: Path) -> Iterator[str]:
    """Gives its address. `home` takes the list of recent projects."""
    command = [sys.executable, "-m", "recon", "review", "--project", str(project), "--port", "0", "--no-browser"]
    environment, start = os.environ | {"XDG_DATA_HOME": str(home)}, time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            assert process.stdout
            address = process.stdout.readline().split()[-1]
            print(f"Starting recon: {time.perf_counter() - start:.2f} s", flush=True)
            yield address
        finally:
            process.terminate()


@contextmanager
def window(browser: Browser, address: str) -> Iterator[Page]:
    with browser.new_context(viewport=WINDOW) as context:  # type: ignore[arg-type]
        page = context.new_page()
        page.set_default_timeout(600_000)
        page.goto(address, wait_until="commit")
        yield page
        page.goto("about:blank")  # which gives up its question


def time_views(browser: Browser, address: str, photo: str) -> None:
    seconds = {}
    for view, selector in VIEWS.items():
        with window(browser, f"{address}#{view.format(photo=photo)}") as page:
            seconds[view] = page.evaluate(_USABLE, selector)
            pictures = f", with all its pictures after {page.evaluate(_PICTURED):.2f} s" if view == "table" else ""
            print(f"Opening {view}: {seconds[view]:.2f} s{pictures}", flush=True)
    print(f"The slowest view: {max(seconds.values()):.2f} s")


def time_answers(page: Page, count: int) -> None:
    """One a second, which is faster than anyone can try the pieces."""
    seconds = []
    for turn in range(count):
        page.wait_for_selector(".answers .yes[aria-disabled=false]")
        page.wait_for_timeout(650)
        seconds.append(page.evaluate(_ANSWER, ".answers .no" if turn % 2 else ".answers .yes"))
    print(f"Saving {count} answers: {statistics.median(seconds):.2f} s at the median, {max(seconds):.2f} s at most")


def time_register(page: Page) -> None:
    page.get_by_role("button", name="Select all").click()
    page.get_by_label("Column", exact=True).fill("timed")
    page.get_by_label("Value", exact=True).fill("yes")
    start = time.perf_counter()
    page.get_by_role("button", name="Set for").click()
    page.locator(".tile", has_text="timed yes").first.wait_for()
    print(f"Setting a value for all fragments, until they show it: {time.perf_counter() - start:.2f} s", flush=True)


def time_panning(page: Page, label: str) -> None:
    page.wait_for_timeout(1000)
    page.evaluate(_PICTURED)
    page.wait_for_timeout(1000)
    frames = page.evaluate(_PAN, [FRAMES, 16])
    slow = statistics.quantiles(frames, n=20)[-1]
    print(f"Panning, {label}: {statistics.median(frames):.0f} ms a frame, {slow:.0f} ms at the 95th percentile")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("--answers", type=int, default=20)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        copy = shutil.copytree(given.project, Path(scratch) / "project")
        photo = Project.open(copy).photos(with_objects=False)[0].key
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with workbench(copy, Path(scratch)) as address:
            time_views(browser, address, photo)
            with window(browser, f"{address}#queue") as page:
                time_answers(page, given.answers)
            with window(browser, f"{address}#table") as page:
                page.evaluate(_USABLE, VIEWS["table"])
                time_panning(page, "all in view")
                for _ in range(3):
                    page.keyboard.press("+")
                time_panning(page, "zoomed in 3.4 times")
            with window(browser, f"{address}#fragments") as page:
                time_register(page)


if __name__ == "__main__":
    main()
