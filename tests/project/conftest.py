import shutil

import pytest

from recon.actions.backup import backup
from recon.actions.ingest.steps import ingest
from recon.actions.upkeep.revising import repair
from recon.project import Project
from tests.ingest.scenes import PAINTS, Tray
from tests.project.releases import FORMAT_4, lay_out


@pytest.fixture(scope="session")
def master(build_once):
    def fill(folder):
        for seed, name in enumerate(["a.jpg", "b.jpg", "c.jpg"]):
            tray = Tray(seed=seed, size=(520, 340)).fill(PAINTS[seed : seed + 2])
            tray.pixels[265:315, 330:490] = 245
            tray.write("US 104", 350, 300)
            tray.save(folder / "scans" / name)
        ingest([folder / "scans"], folder / "project")

    return build_once("three-photos", fill)


@pytest.fixture
def site(master, tmp_path):
    """A folder with `scans` of two fragments and a label each, and their `project`, both moved from elsewhere."""
    return shutil.copytree(master, tmp_path / "site")


@pytest.fixture
def scans(site):
    return site / "scans"


@pytest.fixture
def folder(site):
    return site / "project"


@pytest.fixture
def released(tmp_path):
    """The project of 22e347b as that release left it, with `scans` beside it."""
    return lay_out(FORMAT_4 / "project", tmp_path / "released")


@pytest.fixture
def worked(build_once, tmp_path):
    """The same in today's format and with all its files. Beside it is also `backup.zip`."""

    def fill(site):
        folder = lay_out(FORMAT_4 / "project", site)
        assert repair(Project.open(folder)) == []
        backup(folder, site / "backup.zip", with_photos=False)

    return shutil.copytree(build_once("worked-project", fill), tmp_path / "worked") / "project"
