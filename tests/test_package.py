import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import recon
from tests.notebooks import pictures_drawn_by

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


def test_the_wheel_holds_every_file_and_finds_them_outside_the_checkout(tmp_path):
    """`make lowest` runs the sample through an installed wheel."""
    command = [sys.executable, "-m", "uv", "build", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, ROOT]
    subprocess.run(command, capture_output=True, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = {Path(name).name for name in wheel.namelist()}
    wanted = [*(ROOT / "asp").rglob("*.lp"), *(ROOT / "models").rglob("*.npz"), *(ROOT / "models").rglob("*.onnx")]
    wanted += [path for kind in ("py", "js", "css", "html") for path in (ROOT / "pipeline").rglob(f"*.{kind}")]
    wanted += (ROOT / "data" / "sample" / "scans").iterdir()
    assert {path.name for path in wanted} <= names
    names = ["asp/polygons.lp", "data/sample/scans/tray_001.jpg"]
    script = f"from recon.running.resources import bundled; print(*map(bundled, {names}), sep='|', end='')"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert all(Path(path).is_relative_to(tmp_path) and Path(path).is_file() for path in found.split("|"))


def test_the_walkthrough_runs_and_draws_each_stage():
    assert pictures_drawn_by("walkthrough.ipynb") >= 10
