"""The mark by which `report.html`, a page on the disk, learns that the project has moved on."""

from contextlib import suppress
from pathlib import Path

from recon.files.whole import is_sound, write_whole

REPORT_FOLDER = "report-pictures"
STATE_FILE = "state.js"


def is_marked_outdated(results: Path) -> bool:
    return is_sound(results / REPORT_FOLDER / STATE_FILE)


def mark_outdated(results: Path, outdated: bool = True) -> None:
    if (results / "report.html").exists():
        with suppress(OSError):  # what the user has just saved matters more
            write_whole(
                results / REPORT_FOLDER / STATE_FILE, 'document.getElementById("outdated").hidden = false;\n' * outdated
            )
