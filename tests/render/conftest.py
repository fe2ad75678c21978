from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from recon.actions import export as action
from recon.render.exports.request import ExportRequest, Format
from recon.render.layout_file import write_layout


@pytest.fixture
def export(tmp_path, monkeypatch):
    """Exports a built wall as if it were a project's last layout. `now` gives the fragments after a later ingest."""

    def run(wall, kind, now=None, **options):
        project = SimpleNamespace(
            folder=tmp_path,
            results=tmp_path / "results",
            fragments=lambda: now or wall.fragments,
            cutout=wall.load_cutout,
            refuse_scans_folder=lambda folder: None,
        )
        monkeypatch.setattr(action.Project, "open", lambda folder: nullcontext(project))
        write_layout(project.results / "layout.json", wall.layout, wall.fragments)
        return action.export(tmp_path, ExportRequest(Format(kind), **options))

    return run
