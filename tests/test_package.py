import os
import subprocess
import sys
import zipfile
from pathlib import Path

import nbclient
import nbformat
import pytest

import recon
from recon.simulate.scoring import evaluate

ROOT = Path(__file__).parents[1]


def test_the_public_api_is_what_the_manual_lists():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in recon.__all__:
        assert getattr(recon, name).__name__ == name and f"`{name}" in manual
    with pytest.raises(AttributeError):
        recon.no_such_thing  # noqa: B018


def test_help_loads_no_heavy_library():
    check = "import sys, recon.cli; print(sorted({'numpy', 'cv2', 'clingo', 'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_the_built_wheel_runs_the_sample_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], capture_output=True, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    sample, environment = ROOT / "data" / "sample", os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert str(tmp_path) in python("-c", "from recon.resources import bundled; print(bundled('asp'))")
    python("-m", "recon", "ingest", sample / "scans")
    python("-m", "recon", "assemble")
    figures = evaluate(tmp_path / "recon-project" / "results" / "layout.json", sample / "truth.json")
    assert figures["precision"] >= 0.98 and figures["recall"] >= 0.95


def test_the_walkthrough_runs_and_draws_each_stage():
    notebook = nbformat.read(ROOT / "notebooks" / "walkthrough.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT / "notebooks"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 6
