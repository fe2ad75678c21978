import shutil

import pytest
from typer.testing import CliRunner

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.cli import app
from recon.project import Project
from tests.ingest.scenes import PAINTS, Tray


def _photograph(folder):
    photos = {"box 1/tray.jpg": 3, "box 1/Tablet 7.png": 1, "box 1/same.jpg": 1, "box 2/same.jpg": 1}
    for seed, (name, count) in enumerate(photos.items()):
        Tray(seed=seed, size=(40 + 220 * count, 260)).fill(PAINTS[seed : seed + count]).save(folder / "scans" / name)
    ingest([folder / "scans"], folder / "project", IngestOptions(jobs=1))


@pytest.fixture
def project(build_once, tmp_path):
    """Three fragments on `box 1/tray.jpg`, and one each on `box 1/Tablet 7.png` and on two photos named `same.jpg`."""
    return shutil.copytree(build_once("tables", _photograph) / "project", tmp_path / "project")


@pytest.fixture
def run(project):
    """Runs a command on the project. An argument of several lines is saved as a table, and stands for that file."""

    def command(*words):
        table = project.parent / "finds.csv"
        for text in (word for word in words if "\n" in word):
            table.write_text(text, "utf-8")
        words = [str(table) if "\n" in word else word for word in words]
        done = CliRunner().invoke(app, [*words, "--project", str(project)], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.output

    return command


def register(project):
    rows = {one.id: (one.inventory, one.context, one.note) for one in Project.open(project).fragments()}
    return {name: row for name, row in rows.items() if any(row)}
