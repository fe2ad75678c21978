"""One zip file with what cannot be computed again. docs/project-folder.md describes it."""

import json
import re
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from recon.errors import ReconError
from recon.files.whole import replacing

FORMAT = 1
_MANIFEST = "recon-backup.json"
_DATABASES = ("decisions.sqlite", "project.sqlite")  # the second marks a folder as a project, so it comes last
_KEPT = ("assemble.json", "assemble-rules.lp", "drawings/*.lp", "references/*")
_MEMBER = re.compile(r"((originals|drawings|references)/)?\w[\w.-]*")


def write_backup(folder: Path, path: Path, originals: Iterable[Path] = ()) -> None:
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps({"format": FORMAT}))
        for file in (file for pattern in _KEPT for file in sorted(folder.glob(pattern))):
            if _MEMBER.fullmatch(name := file.relative_to(folder).as_posix()):
                archive.write(file, name)
        for file in dict.fromkeys(originals):
            archive.write(file, f"originals/{file.name}", zipfile.ZIP_STORED)
        with TemporaryDirectory() as temporary:
            for name in (name for name in _DATABASES if (folder / name).exists()):
                _copy_database(folder / name, Path(temporary, name))
                archive.write(Path(temporary, name), name)


def _copy_database(source: Path, target: Path) -> None:
    """Whole, even while the workbench writes to it."""
    try:
        with closing(sqlite3.connect(source, timeout=30)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise ReconError(f"{source} cannot be copied ({error}).", "Run `recon doctor` on the project.") from None


def unpack_backup(path: Path, folder: Path) -> None:
    """Into a folder that holds no project."""
    if any((folder / name).exists() for name in _DATABASES):
        raise ReconError(
            f"{folder} already holds a project, which is left as it is.", "Name a new folder with --project."
        )
    try:
        with zipfile.ZipFile(path) as archive:
            if json.loads(archive.open(_MANIFEST).read(10_000))["format"] > FORMAT:
                raise ReconError(f"{path} was written by a newer recon.", "Update recon to restore it.")
            names = [name for name in archive.namelist() if name != _MANIFEST]
            if archive.testzip() or _DATABASES[-1] not in names or not all(map(_MEMBER.fullmatch, names)):
                raise zipfile.BadZipFile
            for name in sorted(names, key=lambda name: name == _DATABASES[-1]):
                with replacing(folder / name) as scratch, scratch.open("wb") as file:
                    shutil.copyfileobj(archive.open(name), file)
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, EOFError, NotImplementedError):
        raise ReconError(
            f"{path} is not a whole backup of a recon project.", "Give a file from `recon backup`."
        ) from None
