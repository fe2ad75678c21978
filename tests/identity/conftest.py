import shutil

import pytest

from recon.actions.decide.ledger import Ledger
from recon.geometry.transforms import rotation, translation
from tests.identity.crate import Crate, at, piece

PIECES = [piece(seed) for seed in range(6)]
FIRST = {one: at(cell) for cell, one in enumerate(PIECES)}
JOIN = translation(115, 10) @ rotation(0.7)


@pytest.fixture(scope="package")
def worked(tmp_path_factory):
    crate = Crate(tmp_path_factory.mktemp("worked"))
    crate.photograph("tray.jpg", FIRST)
    crate.ingest(px_per_mm=2)
    crate.given = crate.number_all()
    crate.accept(*PIECES[:2], JOIN)
    Ledger.open(crate.project).exclude("INV 4")
    return crate


@pytest.fixture
def crate(worked, tmp_path):
    """One tray of six numbered pieces, of which the first two are joined and the fourth is excluded."""
    copy = Crate(shutil.copytree(worked.project.parent, tmp_path / "site"))
    copy.shots, copy.given = dict(worked.shots), worked.given
    return copy
