import shutil

import pytest

import recon
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS


@pytest.fixture(scope="session")
def fallen(build_once):
    """Half of one wall, mixed with half of another; an old photograph of the first; and a project placed on it."""
    return build_once("fallen", fill)


def fill(folder):
    setup, styles = Setup(thickness=0), ("figured", "figured")
    write_set(folder / "set", Recipe(40, LEVELS["worn"], 11, styles, 0.5, size=140, setup=setup, old_photo=True))
    recon.ingest_photos(folder / "set" / "scans", folder / "project", scale_bar=10)
    shutil.copytree(folder / "project", folder / "ingested")
    recon.assemble_project(folder / "project", references=folder / "set" / "reference.jpg")


@pytest.fixture
def placed(fallen, tmp_path):
    return shutil.copytree(fallen / "project", tmp_path / "project")
