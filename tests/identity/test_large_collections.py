"""What keeps recognition cheap among thousands, tried without tracing thousands."""

import numpy as np
import pytest

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.upkeep import likenesses
from recon.geometry.polylines import centroid, diameter, resample
from recon.geometry.transforms import apply, rotation, scaling
from recon.identity import corners, marks
from recon.identity.likeness import Likeness
from recon.running import workers
from tests.identity.crate import Crate, at, piece


def unit_polygon(seed):
    rng = np.random.default_rng(seed)
    angles = 2 * np.pi * (np.arange(4) + rng.uniform(-0.3, 0.3, 4)) / 4
    ring = resample(rng.uniform(0.6, 1.4, (4, 1)) * np.column_stack([np.cos(angles), np.sin(angles)]), 192)
    wobble = rng.normal(0, 0.004, ring.shape).cumsum(axis=0)
    ring += wobble - np.linspace(0, 1, len(ring))[:, None] * wobble[-1]
    return (ring - centroid(ring)) / diameter(ring)


def test_corners_are_found_in_cells_as_they_are_by_trying_all(monkeypatch):
    rings = [unit_polygon(seed) for seed in range(1500)]
    known, everyone = dict(enumerate(map(corners.corners_of, rings))), np.ones(len(rings), bool)
    assert sum(map(len, known.values())) > corners._EXHAUSTIVE_CORNERS

    def found_again():
        index = corners.CornerIndex(known)
        seen = {one: apply(rotation(one) @ scaling(0.8), rings[one]) for one in range(0, len(rings), 15)}
        return {one for one, ring in seen.items() if one in dict(index.starts(ring, 0.8 * corners.WHOLES, everyone))}

    in_cells = found_again()
    monkeypatch.setattr(corners, "_EXHAUSTIVE_CORNERS", np.inf)
    by_all = found_again()
    assert len(by_all) > 80 and len(by_all - in_cells) <= 1


def test_marks_are_found_in_cells_over_several_searches(monkeypatch):
    monkeypatch.setattr(marks, "_EXHAUSTIVE_PAIRS", 0)
    monkeypatch.setattr(marks, "_MARKS_A_SEARCH", 2000)
    rng, old = np.random.default_rng(0), np.zeros((200, 128), marks.MARK)
    old["place"], old["code"] = rng.uniform(-0.5, 0.5, (200, 128, 2)) @ (1, 1j), rng.integers(0, 256, (200, 128, 32))
    new = old[:40].copy()
    new["place"] *= 1j
    new["code"] ^= np.packbits(rng.random((40, 128, 256)) < 0.15, axis=-1)
    assert new.size > 2 * marks._MARKS_A_SEARCH
    index, earlier = marks.MarkIndex([*old, *new], range(200, 240)), np.arange(240) < 200
    for one in range(40):
        ((other, motion),) = index.starts(200 + one, earlier)
        assert other == one and motion == pytest.approx(rotation(-np.pi / 2), abs=1e-3)


def test_likenesses_are_made_by_the_workers_and_those_made_before_a_kill_are_kept(tmp_path, monkeypatch):
    crate, made, sent = Crate(tmp_path, cut_out=True), [], []
    crate.photograph("tray.png", {piece(seed): at(seed) for seed in range(6)})
    make, spread = Likeness.of, workers.Workers.map
    monkeypatch.setattr(Likeness, "of", lambda look, cutout: made.append(look.view.id) or make(look, cutout))
    monkeypatch.setattr(
        workers.Workers, "map", lambda self, work, tasks: sent.append(work) or spread(self, work, tasks)
    )
    monkeypatch.setattr(likenesses, "_SIGHTINGS_A_WRITE", 4)

    def kill(step, done, total):
        if (done, total) == (4, 6):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ingest([crate.scans], crate.project, IngestOptions(), kill)
    assert likenesses._make_likenesses in sent
    made.clear()
    assert crate.ingest().fragments == 6 and len(made) == 2
    crate.photograph("again.png", {piece(seed): at(5 - seed, seed) for seed in range(6)})
    assert crate.ingest().arrivals.seen_again == 6 and len(made) == 2 + 6
