"""The `chromium` fixture. Without a browser its tests are skipped and named, unless `--require-browser` is given."""

import shutil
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
    if request.config.getoption("--require-browser"):
        pytest.fail(f"{NO_BROWSER} {HOW_TO_GET_ONE}", pytrace=False)
    pytest.skip(NO_BROWSER)


def serious_faults(page):
    """What axe-core holds against the page as it is now, for people who cannot see it well or use a mouse."""
    from axe_playwright_python.sync_playwright import Axe

    faults = [one for one in Axe().run(page).response["violations"] if one["impact"] in ("serious", "critical")]
    return [(one["help"], [node["html"][:200] for node in one["nodes"]]) for one in faults]


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", ())
    files = Counter(report.nodeid.partition("::")[0] for report in skipped if NO_BROWSER in str(report.longrepr))
    if files:
        terminalreporter.section("These tests need a browser, and were skipped", yellow=True)
        for name, count in sorted(files.items()):
            terminalreporter.line(f"{name}: {count}")
        terminalreporter.line(HOW_TO_GET_ONE)
