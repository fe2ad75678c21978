"""What `make test` and CI do on a machine that has no browser."""

import subprocess
import sys
from pathlib import Path

import pytest

NO_BROWSER_HERE = """
from tests import browser

browser.PROGRAMS, browser.CHANNELS = ("no-such-browser", "false"), ("no-such-channel",)  # `false` never starts

def test_page(chromium):
    assert chromium.is_connected()

def test_sum():
    assert 1 + 1 == 2
"""


@pytest.mark.parametrize(
    ("options", "exit_code", "words"),
    [
        ([], 0, ("need a browser", "test_some.py: 1", "1 passed, 1 skipped")),
        (["--require-browser"], 1, ("1 passed, 1 error",)),
    ],
)
def test_browser_tests_are_skipped_and_named_unless_they_are_required(tmp_path, options, exit_code, words):
    (tmp_path / "test_some.py").write_text(NO_BROWSER_HERE)
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-p", "tests.browser", *options]
    command += ["--rootdir", tmp_path, tmp_path]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=False)
    assert run.returncode == exit_code, run.stdout + run.stderr
    assert all(word in run.stdout for word in (*words, "playwright install chromium")), run.stdout
