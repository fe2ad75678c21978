import shutil

import pytest

from recon.actions.ingest.steps import ingest
from tests.ingest.scenes import PAINTS, Tray


@pytest.fixture(scope="package")
def master(tmp_path_factory):
    folder = tmp_path_factory.mktemp("master")
    for seed, name in enumerate(["a.jpg", "b.jpg", "c.jpg"]):
        tray = Tray(seed=seed, size=(520, 340)).fill(PAINTS[seed : seed + 2])
        tray.pixels[265:315, 330:490] = 245
        tray.write("US 104", 350, 300)
        tray.save(folder / "scans" / name)
    ingest([folder / "scans"], folder / "project")
    return folder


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
