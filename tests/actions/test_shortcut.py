"""Each system's launcher, opened as that system would, on an imitation of recon's Python that notes its arguments."""

import configparser
import os
import re
import subprocess
import sys
from pathlib import PureWindowsPath

import platformdirs
import pytest
from typer.testing import CliRunner

from recon.actions import shortcut
from recon.cli import app
from recon.errors import ReconError
from recon.project import Project

AWKWARD = "Σπίτι 100%PATH% & $HOME `x` it's (3)!^"
REVIEW = ["-P", "-m", "recon", "review"]
needs_a_shell = pytest.mark.skipif(os.name == "nt", reason="imitates macOS and Linux with /bin/sh")


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / AWKWARD
    (home / "Scrivania").mkdir(parents=True)
    (home / "python").write_text('#!/bin/sh\nprintf "%s\\0" "$PWD" "$@"\nexit "${STATUS:-0}"\n')
    (home / "python").chmod(0o755)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setattr(sys, "executable", str(home / "python"))
    monkeypatch.setattr(platformdirs, "user_desktop_dir", lambda: str(home / "Scrivania"))
    monkeypatch.setattr(platformdirs, "user_data_dir", lambda: str(home / "share"))
    monkeypatch.setattr(shortcut.shutil, "which", lambda _: None)
    return home


def printed(command):
    done = subprocess.run(command, cwd="/", stdin=subprocess.DEVNULL, capture_output=True, check=False)
    return done.stdout.decode().split("\0")


def command_of_desktop_entry(launcher):
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(launcher, "utf-8")
    assert entry["Desktop Entry"]["Type"] == "Application" and entry["Desktop Entry"]["Terminal"] == "true"
    value = re.sub(r"\\(.)", lambda found: {"\\": "\\", "n": "\n"}[found[1]], entry["Desktop Entry"]["Exec"])
    assert re.fullmatch(r'([\w/-]+ )+"([^"`$\\%]|\\["`$\\]|%%)*"', value)
    words = re.findall(r'"((?:\\.|[^"])*)"|(\S+)', value.replace("%%", "%"))
    return [bare or re.sub(r"\\(.)", r"\1", quoted) for quoted, bare in words]


@needs_a_shell
@pytest.mark.parametrize(("system", "opened"), [("darwin", lambda path: [path]), ("linux", command_of_desktop_entry)])
def test_a_launcher_runs_the_workbench_and_keeps_an_error_in_view(home, monkeypatch, system, opened):
    project = Project.create_or_open(home / 'wall "A" \\ 3').folder
    launcher = shortcut.make_shortcut(project, lan=True, system=system)[0]
    assert launcher.parent == home / "Scrivania" and os.access(launcher, os.X_OK)
    assert launcher.suffix == {"darwin": ".command", "linux": ".desktop"}[system]
    assert printed(opened(launcher)) == [str(home), *REVIEW, "--project", str(project), "--lan", ""]
    monkeypatch.setenv("STATUS", "1")
    assert "Press Enter" in printed(opened(launcher))[-1]


def commands_of_batch_file(content, variables):
    """As cmd.exe reads it: in the old code page until `chcp`. Arguments are parted as Windows's C library does."""
    encoding, commands = "cp850", []
    for raw in content.split(b"\r\n"):
        line = re.sub(
            r"%([^%]*)%", lambda found: variables.get(found[1], "") if found[1] else "%", raw.decode(encoding)
        )
        encoding = "utf-8" if line.startswith("chcp 65001") else encoding
        assert "\n" not in line and not re.search(r"[&|^()]", re.sub(r'"[^"]*"', "", line))
        line = re.sub(r'(\\+)"', lambda found: "\\" * (len(found[1]) // 2) + '\0"'[len(found[1]) % 2 == 0], line)
        commands.append([quoted.replace("\0", '"') or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)])
    return commands


@pytest.mark.parametrize("project", [f"C:\\Users\\{AWKWARD}\\wall", "E:\\"])
def test_the_launcher_for_windows_runs_the_workbench(home, monkeypatch, project):
    python = f"C:\\Users\\{AWKWARD}\\.venv\\Scripts\\python.exe"

    class OnWindows:
        folder = type("Folder", (), {"resolve": lambda _: PureWindowsPath(project)})()

    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(Project, "open", lambda _: OnWindows)
    (launcher,) = shortcut.make_shortcut(home, system="win32")
    assert (launcher.parent, launcher.suffix) == (home / "Scrivania", ".cmd")
    commands = commands_of_batch_file(launcher.read_bytes(), {"USERPROFILE": "C:\\Users\\Ada", "PATH": "C:\\"})
    assert commands[-4:-1] == [
        ["cd", "/d", "C:\\Users\\Ada"],
        [python, *REVIEW, "--project", project],
        ["if", "errorlevel", "1", "pause"],
    ]


def test_linux_gets_a_menu_entry_even_without_a_desktop(home):
    menu = home / "share" / "applications" / "recon.desktop"
    assert shortcut.make_shortcut(system="linux") == [home / "Scrivania" / "recon.desktop", menu]
    (home / "Scrivania").rename(home / "gone")
    assert shortcut.make_shortcut(system="linux") == [menu] and not (home / "Scrivania").exists()


def test_the_command_replaces_its_own_launcher_and_no_other_file(home):
    for _ in range(2):
        said = CliRunner().invoke(app, ["shortcut"], catch_exceptions=False).output
    (launcher,) = (home / "Scrivania").iterdir()
    assert str(launcher) in said and "--project" not in launcher.read_text("utf-8")
    launcher.write_text("mine")
    with pytest.raises(ReconError, match="was not made by recon"):
        shortcut.make_shortcut()
    assert launcher.read_text() == "mine"


def test_a_folder_that_is_no_project_gets_no_launcher(home):
    with pytest.raises(ReconError, match="no project"):
        shortcut.make_shortcut(home)
    assert not any((home / "Scrivania").iterdir())
