import shutil

import numpy as np
import pytest

import recon
from recon.actions.assemble.assembler import Assembler
from recon.actions.assemble.gaps import gauged_gaps, widen_eroded
from recon.actions.assemble.steps import assemble
from recon.core.constraints import Constraints
from recon.match.bank import NARROW_GAP, WIDE_GAP
from recon.match.contact import SEAM
from recon.match.rim import pack
from recon.match.search import plan, search
from recon.project.cache import Cache
from recon.running.workers import open_workers
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS
from tests.walls import wall

FRESH, ERODED = 30, 16


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path, "model")


def rims_of(level):
    return list(wall(level, "figured", {"fresh": FRESH, "eroded": ERODED}[level])[0].rims)


def settled_gaps(cache, rims):
    """As `recon assemble` comes to them. A rim's key is its place, so newcomers go last."""
    keys = list(map(str, range(len(rims))))
    bank = pack(rims, gauged_gaps(cache, keys, rims))
    tasks = plan(rims, bank, np.ones(len(rims), bool), np.ones(bank.shapes.start[-1], bool), False, 1)
    with open_workers() as workers:
        widen_eroded(cache, keys, rims, search(tasks, workers)[0])
    assert not widen_eroded(cache, keys, rims, np.empty(0, SEAM))
    return gauged_gaps(cache, keys, rims)


def test_eroded_newcomers_get_a_wider_gap_however_few_come_later(cache):
    fresh, eroded = rims_of("fresh"), rims_of("eroded")
    (narrow,) = set(settled_gaps(cache, fresh))
    gaps = settled_gaps(cache, fresh + eroded[:-2])
    assert narrow < NARROW_GAP and (gaps[:FRESH] == narrow).all()
    assert np.median(gaps[FRESH:]) >= WIDE_GAP  # one with a convincing seam keeps the narrow gap
    assert settled_gaps(cache, fresh + eroded).tolist() == [*gaps, gaps.max(), gaps.max()]


def test_fresh_newcomers_get_a_narrower_gap(cache):
    fresh, eroded = rims_of("fresh"), rims_of("eroded")
    (wide,) = set(settled_gaps(cache, eroded))
    gaps = settled_gaps(cache, eroded + fresh[:12])
    assert wide >= WIDE_GAP and (gaps[:ERODED] == wide).all() and np.median(gaps[ERODED:]) < NARROW_GAP


def test_fresh_and_eroded_walls_share_a_project(tmp_path):
    for seed, level in enumerate(("fresh", "eroded")):
        write_set(tmp_path / level, Recipe(12, LEVELS[level], seed, size=170, setup=Setup(thickness=0)))
        shutil.copytree(tmp_path / level / "scans", tmp_path / "scans" / level)
    project = tmp_path / "project"
    recon.ingest_photos(tmp_path / "scans", project, scale_bar=10)
    assembler = Assembler(project)
    layout = assembler.solve(Constraints())
    eroded = np.array([one.source.startswith("eroded") for one in assembler.material.frames.fragments])
    gaps = assembler.material.bank.gaps
    assert np.median(gaps[~eroded]) < NARROW_GAP and np.median(gaps[eroded]) >= WIDE_GAP
    assert sorted(map(len, layout.groups.values())) == sorted([eroded.sum(), (~eroded).sum()])
    assert assemble(project).newly_matched == 0
