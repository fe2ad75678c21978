"""The `chromium` and `node` fixtures. Tests that lack one are skipped and named, unless given `--require-browser`."""

import shutil
import subprocess
from collections import Counter

import pytest

from tests.patience import PATIENCE_SECONDS

PROGRAMS = ("chromium", "chromium-browser")
CHANNELS = (None, "chrome", "msedge")  # Playwright's own download, then the usual places of Chrome and Edge
NO_BROWSER = "No browser could be started."
HOW_TO_GET_ONE = (
    "Install Chromium, Chrome or Edge (on Debian: `apt-get install chromium`), "
    "or run `.venv/bin/python -m playwright install chromium`."
)
NO_NODE, OLDEST_NODE = "No Node.js was found that is new enough.", 20
WANTS = {NO_BROWSER: ("a browser", HOW_TO_GET_ONE), NO_NODE: ("Node.js", f"Install Node.js {OLDEST_NODE} or later.")}


def pytest_addoption(parser):
    parser.addoption("--require-browser", action="store_true", help="Fail the tests that would skip for want of one.")


def launch_any(playwright):
    """A browser that is installed may still not start, as Ubuntu's stand-in for its snap does not."""
    from playwright.sync_api import Error

    ways = [{"executable_path": path} for path in map(shutil.which, PROGRAMS) if path]
    for way in (*ways, *({"channel": channel} for channel in CHANNELS)):
        try:
            return playwright.chromium.launch(**way)
        except Error:
            continue
    return None


# Not for the whole session: while Playwright runs, its event loop keeps other tests from starting theirs.
@pytest.fixture(scope="module")
def chromium(request):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        if browser := launch_any(playwright):
            yield browser
            return
    go_without(request, NO_BROWSER)


@pytest.fixture
def node(request):
    if path := shutil.which("node"):
        version = subprocess.run([path, "--version"], capture_output=True, text=True, check=True).stdout
        if int(version.lstrip("v").partition(".")[0]) >= OLDEST_NODE:
            return path
    return go_without(request, NO_NODE)


def go_without(request, lack):
    if request.config.getoption("--require-browser"):
        pytest.fail(f"{lack} {WANTS[lack][1]}", pytrace=False)
    pytest.skip(lack)


def serious_faults(page):
    """What axe-core holds against the page as it is now, for people who cannot see it well or use a mouse."""
    from axe_playwright_python.sync_playwright import Axe

    faults = [one for one in Axe().run(page).response["violations"] if one["impact"] in ("serious", "critical")]
    return [(one["help"], [node["html"][:200] for node in one["nodes"]]) for one in faults]


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", ())
    for lack, (wanted, remedy) in WANTS.items():
        if files := Counter(report.nodeid.partition("::")[0] for report in skipped if lack in str(report.longrepr)):
            terminalreporter.section(f"These tests need {wanted}, and were skipped", yellow=True)
            for name, count in sorted(files.items()):
                terminalreporter.line(f"{name}: {count}")
            terminalreporter.line(remedy)
