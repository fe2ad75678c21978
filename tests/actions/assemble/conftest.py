import shutil
import subprocess
import sys

import pytest

import recon
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.scoring import evaluate
from tests.actions.assemble.remembering import remembered_matching
from tests.ingest.remembering import each_picture_is_traced_once  # noqa: F401


def run(*arguments, **options):
    command = [sys.executable, "-m", "recon", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def scored(project, made):
    return evaluate(project / "results" / "layout.json", made / "truth.json")


def pairs(layout):
    return {frozenset((join.a, join.b)) for join in layout.joins}


@pytest.fixture(scope="session")
def crate(build_once):
    """Two worn walls with pieces missing, and two strays."""
    recipe = Recipe(fragments=30, styles=("figured", "ornamented"), missing=0.1, strays=2, size=170, seed=4)
    return build_once("assemble-crate", lambda folder: write_set(folder, recipe))


@pytest.fixture(scope="session")
def _ingested(crate, build_once):
    return build_once("assemble-ingested", lambda folder: recon.ingest_photos(crate / "scans", folder, scale_bar=10))


@pytest.fixture(scope="session")
def _assembled(_ingested, build_once):
    def fill(folder):
        with remembered_matching():
            recon.assemble_project(shutil.copytree(_ingested, folder, dirs_exist_ok=True))

    return build_once("assemble-assembled", fill)


@pytest.fixture
def ingested(_ingested, tmp_path):
    return shutil.copytree(_ingested, tmp_path / "ingested")


@pytest.fixture
def assembled(_assembled, tmp_path):
    return shutil.copytree(_assembled, tmp_path / "assembled")
