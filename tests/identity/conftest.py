import shutil

import pytest

from recon.actions.decide.ledger import Ledger
from recon.geometry.transforms import rotation, translation
from recon.project.decisions import load_constraints
from tests.identity.crate import Crate, at, miss, piece
from tests.ingest.remembering import each_picture_is_traced_once  # noqa: F401

PIECES = [piece(seed) for seed in range(6)]
IDS = [f"tray-0{number}" for number in range(1, 7)]
FIRST = {one: at(cell) for cell, one in enumerate(PIECES)}
JOIN = translation(115, 10) @ rotation(0.7)


def work_on(crate, name):
    crate.photograph(name, FIRST)
    crate.ingest(px_per_mm=2)
    crate.number_all()
    crate.accept(*PIECES[:2], JOIN)
    Ledger.open(crate.project).exclude("INV 4")


def copy_of(build_once, tmp_path, name, cut_out):
    built = build_once(f"crate of {name}", lambda folder: work_on(Crate(folder, cut_out), name))
    copy = Crate(shutil.copytree(built, tmp_path / "site"), cut_out)
    copy.note_shot(copy.scans / name, FIRST)
    copy.given = {one: f"INV {number}" for number, one in enumerate(PIECES, 1)}
    return copy


@pytest.fixture
def crate(build_once, tmp_path):
    """One tray of six numbered pieces, of which the first two are joined and the fourth is excluded."""
    return copy_of(build_once, tmp_path, "tray.jpg", cut_out=False)


@pytest.fixture
def cut_outs(build_once, tmp_path):
    """The same on transparency, where each outline is just as the test draws it."""
    return copy_of(build_once, tmp_path, "tray.png", cut_out=True)


def assert_all_kept(crate):
    assert crate.ids() == IDS and crate.numbers() == crate.given
    ((a, b, held),) = crate.accepted()[1]
    assert (a, b) == tuple(PIECES[:2]) and miss(b, held, JOIN) < 0.7
    assert [one.fragment for one in load_constraints(crate.project).excluded] == ["tray-04"]
