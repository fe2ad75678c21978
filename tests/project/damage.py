"""Ways to damage a file. Each takes its path."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from recon.actions.backup import backup, restore
from recon.actions.doctor import check_project
from recon.errors import ReconError
from recon.project import Project
from tests.project.releases import files_of

PAGE_BYTES = 4096


def delete(path):
    path.unlink()


def empty(path):
    path.write_bytes(b"")


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def zero_page(path, page=1):
    """Counted from 0. In a small file that is no database, its second half."""
    size = path.stat().st_size
    with path.open("r+b") as file:
        start = file.seek(min(page * PAGE_BYTES, size // 2) if path.suffix != ".sqlite" else page * PAGE_BYTES)
        file.write(bytes(min(PAGE_BYTES, size - start)))


def overwrite(path):
    path.write_bytes(b"something else" * 100)


HARMS = (delete, empty, cut_short, zero_page, overwrite)


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {table: database.execute(f"SELECT * FROM {table}").fetchall() for table in tables}


def faults(folder):
    return [one.text for one in check_project(folder) if one.level == "fault" and "nearly full" not in one.text]


def damage_and_restore(folder, name, harm, command):
    """A step of a random history: `command()` must refuse and change nothing, and a backup then mends all."""
    saved = backup(folder, folder.parent / "backups", with_photos=False).path
    harm(folder / name)
    damaged = files_of(folder)
    with pytest.raises(ReconError, match="recon restore"):
        command()
    assert any(Path(name).name in fault for fault in faults(folder)) and files_of(folder) == damaged
    assert restore(saved, folder) == [] == faults(folder)


def damage_a_photo(folder, which, harm, command):
    """A step of a random history: the project's copy ends up whole, from the scan or else from a backup."""
    photos = Project.open(folder).photos(with_objects=False)
    photo = photos[which % len(photos)]
    whole = photo.original.read_bytes()
    if photo.scan():
        harm(photo.original)
        command()
    else:
        damage_and_restore(folder, f"originals/{photo.original.name}", empty if harm is delete else harm, command)
    assert photo.original.read_bytes() == whole
