"""The projects that earlier releases made, each with its scans beside it."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from typer.testing import CliRunner

from recon.cli import app

FORMAT_1, FORMAT_4 = Path(__file__).parent / "format-1", Path(__file__).parent / "format-4"
WORK = json.loads((FORMAT_4 / "work.json").read_text("utf-8"))  # as 22e347b itself read it


def lay_out(stored, site):
    """Copies it to `site/project`, and the latest photo of each name to `site/scans`."""
    folder = shutil.copytree(stored, site / "project")
    (site / "scans").mkdir()
    with closing(sqlite3.connect(folder / "project.sqlite")) as database:
        for source, content in database.execute("SELECT source, content FROM photos ORDER BY number"):
            shutil.copy(folder / "originals" / f"{content[:24]}.jpg", site / "scans" / source)
    return folder


def files_of(folder):
    """Less the lock and the record of checked files, which hold nothing."""
    paths = (path for path in folder.rglob("*") if path.name not in ("project.lock", "checked-files.json"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.is_file()}


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def succeed(*words):
    result = run(*words)
    assert result.exit_code == 0, (result.exception, result.output)
    return result.output
