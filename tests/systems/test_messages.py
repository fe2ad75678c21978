import errno
import re
from pathlib import Path

import pytest
import typer.main

import recon.cli
from tests.cli.test_commands import commands
from tests.project.releases import FORMAT_4, lay_out, succeed


def test_help_is_in_words_and_not_in_names_from_the_code():
    for words in commands(typer.main.get_command(recon.cli.app)):
        text = re.sub(r"tray_\d+\S*|poly_out|good_match", "", succeed(*words, "--help"))  # ids and ASP facts
        assert re.findall(r"\b[a-z]+_[a-z]+\b", text) == [], words


def test_a_full_disk_is_named_by_the_file_that_did_not_fit(tmp_path, monkeypatch, capsys):
    def write_bytes(*_):
        raise OSError(errno.ENOSPC, "No space left on device")  # as from `write`, which knows no name

    folder = lay_out(FORMAT_4 / "project", tmp_path)
    monkeypatch.setattr("sys.argv", ["recon", "export", "--format", "facts", "--project", str(folder)])
    monkeypatch.setattr(recon.cli.gc, "freeze", lambda: None)
    monkeypatch.setattr(recon.cli.gc, "set_threshold", lambda _: None)
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with pytest.raises(SystemExit):
        recon.cli.main()
    assert f"{folder / 'exports' / 'fragments.lp'}: No space left on device.\nFree some" in capsys.readouterr().err
