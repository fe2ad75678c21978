"""What Windows does otherwise, each on an imitation."""

import errno
import os
import platform
import time
from pathlib import Path, PureWindowsPath

import pytest
import typer.core

import recon
from recon.cli import app
from recon.files.output import write_output
from recon.files.whole import write_whole
from recon.running import kernel_cache
from tests.project.releases import FORMAT_4, lay_out, succeed
from tests.systems.rights import read_only


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Windows")


@pytest.fixture
def scanner(monkeypatch):
    """`scanner(seconds)` holds each fresh file for so long, on a clock that only `sleep` moves."""
    clock, real = [0.0], os.replace
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.append(clock[-1] + seconds))

    def hold_for(seconds):
        def replace(source, target):
            if clock[-1] < seconds:
                raise PermissionError(
                    errno.EACCES, "It is being used by another process", str(source), None, str(target)
                )
            real(source, target)

        monkeypatch.setattr(os, "replace", replace)

    return hold_for


def test_a_file_that_a_virus_scanner_holds_is_tried_again_for_a_second(tmp_path, scanner):
    scanner(1)
    write_whole(tmp_path / "layout.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("layout.json", "new")]


@pytest.mark.parametrize("write", [write_whole, write_output])
def test_one_that_stays_held_is_named_by_its_own_name(tmp_path, scanner, write):
    (tmp_path / "layout.json").write_text("old")
    scanner(60)
    with pytest.raises(Exception, match=r"layout\.json") as failure:
        write(tmp_path / "layout.json", "new")
    assert ".part" not in str(failure.value)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.fixture
def type_in(windows, tmp_path, monkeypatch):
    """Runs a command as cmd.exe hands it over, with nothing expanded, and Typer believing that it is on Windows."""

    class WindowsOs:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(typer.core, "os", WindowsOs())
    for name in ("HOME", "USERPROFILE", "SITE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr("sys.argv", ["recon", *words])
        app(standalone_mode=False)

    return run


@pytest.mark.parametrize("note", ["~2 mm gap", "~", "*", "costs $SITE"])
def test_a_note_is_not_expanded_but_a_path_is(tmp_path, type_in, note):
    folder = lay_out(FORMAT_4 / "project", tmp_path)
    type_in("decide", "exclude", "odd-05", "--note", note, "--project", "~/proj*")
    assert f"Note: {note}\n" in succeed("decide", "list", "--project", folder)


def test_photos_can_still_be_named_by_a_pattern(tmp_path, type_in, monkeypatch):
    def ingest(scans, *_):
        raise LookupError(scans)

    monkeypatch.setattr("recon.actions.ingest.steps.ingest", ingest)
    for name in ("a.jpg", "b.jpg", "[ab].png", "a.png"):
        (tmp_path / name).touch()
    with pytest.raises(LookupError) as given:
        type_in("ingest", "$SITE/*.jpg", "[ab].png")
    assert [path.name for path in given.value.args[0]] == ["a.jpg", "b.jpg", "[ab].png"]


@pytest.fixture
def user_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "Cache")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path / "Cache"


def test_kernels_are_kept_in_a_short_folder_of_the_users_own(windows, user_cache):
    own = PureWindowsPath("C:/Users/maria.papadopoulou-rossi.UNIVERSITY/AppData/Local/recon/Cache")
    modules = [path for path in Path(recon.__file__).parent.rglob("*.py") if "@kernel" in path.read_text("utf-8")]
    assert len(modules) > 5
    for path in modules:
        folder = kernel_cache.cache_folder.__wrapped__(path)
        longest = max(
            (line.split("(")[0][4:] for line in path.read_text("utf-8").splitlines() if line[:4] == "def "), key=len
        )
        numbas_own = f"in/{path.parent.name}_{'0' * 40}/{path.stem}.{longest}-999.py312.10.nbc.tmp.{'0' * 16}"
        assert len(str(own / folder.relative_to(user_cache) / numbas_own)) <= 259


def test_an_administrators_install_is_never_handed_to_numba(tmp_path, user_cache, monkeypatch):
    """Numba would try two billion scratch files there, since `os.access` says that it may write."""
    module = tmp_path / "Program Files" / "kernels.py"
    (module.parent / "__pycache__").mkdir(parents=True)
    module.touch()
    monkeypatch.setattr(os, "access", lambda *_: True)
    with read_only(module.parent) as call:
        assert call(kernel_cache.cache_folder.__wrapped__, module).parent == user_cache
    with read_only(tmp_path) as call:
        assert call(kernel_cache.cache_folder.__wrapped__, module) is None
