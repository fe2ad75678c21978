"""The installed command as a whole. `make lowest` runs this file with the oldest libraries that are allowed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

import recon.cli
from recon.cli import app
from recon.simulate.scoring import evaluate

SAMPLE = Path(__file__).parents[2] / "data" / "sample" / "scans"


def commands(command, words=()):
    yield words
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


def run(*words, cwd, **environment):
    command = [sys.executable, "-m", "recon", *map(str, words)]
    return subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)


def run_here(*words):
    """Without the seconds that a new process takes to start."""
    return CliRunner().invoke(app, words, catch_exceptions=False)


def test_every_command_has_help_and_there_is_a_version(capsys):
    root = typer.main.get_command(app)
    for words in commands(root):
        assert root.main([*words, "-h"], "recon", standalone_mode=False) == 0 and "Usage" in capsys.readouterr().out
    assert run_here("--version").output.startswith("recon 0.")


def test_the_sample_goes_through_from_inside_its_project_and_the_doctor_sees_a_fault(tmp_path, monkeypatch):
    assert run("ingest", SAMPLE, "--scale-bar", 10, "--project", "wall", cwd=tmp_path).returncode == 0
    inside = tmp_path / "wall" / "overlays"
    assert "Made" in run("assemble", cwd=inside).stdout
    figures = evaluate(tmp_path / "wall" / "results" / "layout.json", SAMPLE.parent / "truth.json")
    assert figures["precision"] >= 0.98 and figures["recall"] >= 0.95
    monkeypatch.chdir(inside)
    for kind in ("xlsx", "pdf", "dxf", "tiff"):
        assert "Wrote" in run_here("export", "--format", kind).stdout
    assert "Nothing needs mending" in run_here("doctor").stdout
    next((tmp_path / "wall" / "cutouts").iterdir()).write_bytes(b"")
    checked = run_here("doctor")
    assert checked.exit_code == 1 and "FAULT Files of tray_00" in checked.stdout
    assert run_here("assemble").exit_code == 0 == run_here("doctor").exit_code


@pytest.mark.parametrize("error", [ImportError("DLL load failed while importing _typeconv"), OSError("[WinError 126]")])
def test_a_missing_windows_runtime_gets_its_remedy(monkeypatch, capsys, error):
    def fail():
        raise error

    monkeypatch.setattr(recon.cli, "app", fail)
    monkeypatch.setattr(recon.cli.gc, "freeze", lambda: None)
    with pytest.raises(SystemExit):
        recon.cli.main()
    assert "Visual C++ Redistributable" in capsys.readouterr().err
