import shutil

import pytest

from recon.actions.correct import sightings
from recon.project import Project
from tests.actions.tables.conftest import run  # noqa: F401
from tests.identity.crate import TURNED_OVER, Crate, at, piece
from tests.project.conftest import worked  # noqa: F401

PIECES = [piece(seed) for seed in (2, 3, 4, 5)]
BACK_TURN = 0.5  # radians
REGISTER = """Frammento;Inv.;US;Malta;Spessore (mm);Peso (g);photo;Data;cassetta
a-01;2026/1;US 10;A;18;1.250,5;DSC 1;2026-03-01;007
a-02;2026/2;US 9;a;ca. 20;80,25;=1+1;2026-03-02;12
a-03;../CON;US 9;B;;;;;
"""


def _photograph(folder):
    crate = Crate(folder, cut_out=True)
    crate.photograph("a.png", {one: at(cell) for cell, one in enumerate(PIECES[:3])})
    crate.photograph("backs.png", {PIECES[0]: at(1, BACK_TURN) @ TURNED_OVER})
    crate.ingest(px_per_mm=2, jobs=1, backs=[crate.scans / "backs.png"])
    if not any(seen.back for seen in crate.fragments()[0].sightings):
        sightings.back(crate.project, "backs-01", "a-01")


@pytest.fixture
def project(build_once, tmp_path):
    """The faces a-01 to a-03 at 2 px/mm, and backs-01, which is the back of the first."""
    return shutil.copytree(build_once("register", _photograph), tmp_path / "site") / "project"


def add_photo(project, name, places, **options):
    crate = Crate(project.parent / f"more-{project.name}", cut_out=True)
    crate.project = project
    crate.scans.parent.mkdir(exist_ok=True)
    crate.photograph(name, places)
    crate.ingest(jobs=1, **options)
    return crate


def fragments_of(project):
    return {one.id: one for one in Project.open(project).fragments()}
