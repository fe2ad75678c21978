import csv
import shutil
from functools import partial

import numpy as np
import pytest

import recon
from recon.actions.correct.inventory import import_inventory
from recon.actions.decide.ledger import Ledger
from recon.actions.suggest_lots import suggest_lots
from recon.errors import ReconError
from recon.simulate.scoring import Judge, read_document
from recon.solve.parameters import Parameters
from tests.actions.assemble.conftest import pairs, run, scored
from tests.actions.assemble.remembering import each_task_is_matched_once  # noqa: F401

STRICT = 1 - 1e-9  # so that hardly anything is sure, and the drafts have work to do


@pytest.fixture
def sorted_project(assembled, crate):
    """With each wall as a context."""
    layout, truth = (
        read_document(path)["fragments"] for path in (assembled / "results" / "layout.json", crate / "truth.json")
    )
    rows = [f"{name},wall {twin.group or 0}" for name, twin in Judge(layout, truth).twins.items()]
    (assembled.parent / "lots.csv").write_text("\n".join(["fragment,context", *rows]))
    import_inventory(assembled, assembled.parent / "lots.csv")
    return assembled


def test_within_compares_only_what_shares_a_lot(sorted_project):
    layout, fragments = recon.assemble_project(sorted_project, within="context"), Ledger.open(sorted_project).fragments
    assert layout.joins and all(fragments[one.a].context == fragments[one.b].context for one in layout.suggestions)
    with pytest.raises(ReconError, match="No fragment has a lot"):
        recon.assemble_project(sorted_project, within="lot")


def test_drafts_complete_a_lot_repeat_and_mark_their_doubt(sorted_project, crate, tmp_path):
    twin = shutil.copytree(sorted_project, tmp_path / "twin")
    options = {"within": "context", "complete": True, "min_probability": STRICT}
    layout = recon.assemble_project(sorted_project, **options)
    figures, doubtful = scored(sorted_project, crate), [join for join in layout.joins if join.doubtful]
    assert figures["recall"] > 0.85 and doubtful and all(join.probability < STRICT for join in doubtful)
    rows = csv.DictReader((sorted_project / "results" / "joins.csv").read_text("utf-8-sig").splitlines())
    assert sum(row["status"] == "doubtful" for row in rows) == len(doubtful)
    assert {draft.lot for draft in layout.drafts} == {"wall 0", "wall 1"}
    assert "draft" in run("export", "--format", "svg", "--project", sorted_project).stderr
    recon.assemble_project(twin, **options, jobs=1)
    assert (twin / "results" / "layout.json").read_bytes() == (sorted_project / "results" / "layout.json").read_bytes()


def test_a_lot_too_large_to_draft_is_named(assembled, monkeypatch):
    monkeypatch.setattr("recon.actions.assemble.run.Parameters", partial(Parameters, largest_lot=2))
    with pytest.warns(UserWarning, match="Sort it into smaller lots"):
        assert not recon.assemble_project(assembled, complete=True).drafts


def test_never_and_up_are_obeyed(assembled):
    join, ledger = recon.load_layout(assembled).joins[0], Ledger.open(assembled)
    ledger.never(join.a, join.b)
    ledger.up(join.a, "right")
    layout = recon.assemble_project(assembled)
    assert frozenset((join.a, join.b)) not in pairs(layout)
    x, y, _ = layout.placements[join.a].transform[:, 0]
    assert abs(np.angle(complex(x, y) / -1j)) < np.radians(46)


def test_suggested_lots_can_be_imported(assembled):
    path, sizes = suggest_lots(assembled, assembled.parent / "lots.xlsx")
    assert import_inventory(assembled, path).warnings == ()
    assert {fragment.lot for fragment in Ledger.open(assembled).fragments.values()} == set(sizes)
