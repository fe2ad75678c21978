import shutil
import subprocess
import sys

import pytest

import recon
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.scoring import evaluate


def run(*arguments, **options):
    command = [sys.executable, "-m", "recon", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def scored(project, made):
    return evaluate(project / "results" / "layout.json", made / "truth.json")


def pairs(layout):
    return {frozenset((join.a, join.b)) for join in layout.joins}


@pytest.fixture(scope="session")
def crate(tmp_path_factory):
    """Two worn walls with pieces missing, and two strays."""
    folder = tmp_path_factory.mktemp("crate")
    write_set(folder, Recipe(fragments=30, styles=("figured", "ornamented"), missing=0.1, strays=2, size=170, seed=4))
    return folder


@pytest.fixture(scope="session")
def _ingested(crate, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ingested") / "project"
    recon.ingest_photos(crate / "scans", folder, scale_bar=10)
    return folder


@pytest.fixture(scope="session")
def _assembled(_ingested, tmp_path_factory):
    folder = shutil.copytree(_ingested, tmp_path_factory.mktemp("assembled") / "project")
    recon.assemble_project(folder)
    return folder


@pytest.fixture
def ingested(_ingested, tmp_path):
    return shutil.copytree(_ingested, tmp_path / "ingested")


@pytest.fixture
def assembled(_assembled, tmp_path):
    return shutil.copytree(_assembled, tmp_path / "assembled")
