import numpy as np
import pytest
from typer.testing import CliRunner

from recon.cli import app
from recon.geometry.transforms import rotation, translation
from tests.identity.crate import Crate, at, broken, centred, miss, piece


def run(crate, *words):
    result = CliRunner().invoke(app, [*words, "--project", str(crate.project)])
    assert result.exit_code == 0, result.exception
    return result.output


def known(folder, seed, count):
    crate, (whole, parts) = Crate(folder), broken(seed, count)
    places = {one: translation(120 + 260 * cell, 140) @ rotation(cell) @ centred(one) for cell, one in enumerate(parts)}
    crate.photograph("tray.jpg", places | {piece(9): at(6)})
    crate.ingest()
    return crate, whole, parts


@pytest.mark.parametrize(("seed", "count"), [(1, 2), (2, 3), (3, 4)])
def test_a_glued_piece_is_its_fragments_and_its_joins_are_offered(tmp_path, seed, count):
    crate, whole, parts = known(tmp_path, seed, count)
    before = crate.ids()
    crate.photograph("glued.jpg", {whole: translation(250, 190) @ rotation(2)}, zoom=0.85)
    summary = crate.ingest()
    assert summary.arrivals.glued == 1 and crate.ids() == before and crate.accepted() == {}
    assert "recon decide glued glued-01" in summary.warnings[-1] and "glued-01" in run(crate, "decide", "glued")
    run(crate, "decide", "glued", "glued-01")
    (pairs,) = crate.accepted().values()
    assert {one for pair in pairs for one in pair[:2]} == set(parts)
    assert all(miss(b, held, np.eye(3)) < 2.5 for _, b, held in pairs)
    assert crate.ingest().warnings == ()


def test_the_offer_can_be_refused(tmp_path):
    crate, whole, _ = known(tmp_path, 1, 2)
    crate.photograph("glued.jpg", {whole: translation(250, 190)})
    crate.ingest()
    run(crate, "decide", "glued", "glued-01", "--no")
    assert "glued-01" in crate.ids()
    run(crate, "correct", "undo")
    assert "glued-01" not in crate.ids()


def test_pieces_that_ingest_parts_at_their_seam_are_offered_too(tmp_path):
    crate, _, parts = known(tmp_path, 1, 2)
    apart = [translation(*-0.03 * centred(one)[:2, 2]) for one in parts]
    crate.photograph(
        "glued.png", {one: translation(250, 190) @ move for one, move in zip(parts, apart, strict=True)}, exact=True
    )
    assert crate.ingest().arrivals.seen_again == 2
    run(crate, "decide", "glued", "glued")
    (((_, b, held),),) = crate.accepted().values()
    assert miss(b, held, np.eye(3)) < 5
