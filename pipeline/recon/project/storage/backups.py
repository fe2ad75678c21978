"""One zip file with what cannot be computed again. docs/project-folder.md describes it."""

import hashlib
import json
import re
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from recon.errors import ReconError
from recon.files.whole import replacing
from recon.project.storage.damage import databases_of
from recon.project.storage.faults import DamageError
from recon.project.storage.kept_files import NAME_LENGTH, content_name, is_named_by_content
from recon.project.storage.sealed import SealedDatabase

FORMAT = 1
_MANIFEST = "recon-backup.json"
_KEPT = ("assemble.json", "assemble-rules.lp", "drawings/*.lp", "references/*")
_MEMBER = re.compile(r"((originals|drawings|references)/)?\w[\w.-]*")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, EOFError, RuntimeError)


def write_backup(folder: Path, path: Path, pictures: Mapping[Path, Path]) -> None:
    """`pictures` gives, for the copy in `originals/` of each photo to include, a good file to read it from.

    The file is read back and checked before it takes its name.
    """
    files = {file: file for pattern in _KEPT for file in sorted(folder.glob(pattern))} | dict(pictures)
    with replacing(path) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            archive.writestr(_MANIFEST, json.dumps({"format": FORMAT}))
            for file, source in files.items():
                if _MEMBER.fullmatch(name := file.relative_to(folder).as_posix()):
                    archive.write(source, name, zipfile.ZIP_STORED if file in pictures else None)
            # The decisions first, so that they name no photo that is ingested meanwhile.
            for database in reversed(databases_of(folder)):
                if database.path.exists():
                    _add_database(archive, database)
        _read_back(scratch, path)


def _add_database(archive: zipfile.ZipFile, database: SealedDatabase) -> None:
    """Whole, even while the workbench writes to it."""
    with TemporaryDirectory() as temporary:
        copy = Path(temporary, database.path.name)
        with database.as_stored() as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
        archive.write(copy, copy.name)


def _read_back(scratch: Path, path: Path) -> None:
    try:
        with open_backup(scratch) as written:
            if not written.altered:
                return
    except ReconError:
        pass
    raise ReconError(
        f"The backup {path} did not read back as it should, so it was not kept.",
        "Run `recon doctor` on the project. If that finds nothing, back up to another disk.",
    )


@dataclass(frozen=True)
class OpenBackup:
    archive: zipfile.ZipFile
    databases: tuple[SealedDatabase, SealedDatabase]  # unpacked in a temporary folder, and found whole
    files: list[str]  # the other members that are whole
    altered: list[str]  # pictures that were already damaged when an earlier release backed them up

    @property
    def fingerprint(self) -> str:
        members = sorted((member.filename, member.CRC) for member in self.archive.infolist())
        return hashlib.sha256(repr(members).encode()).hexdigest()

    def unpack(self, name: str, folder: Path) -> None:
        with replacing(folder / name) as scratch, scratch.open("wb") as file, self.archive.open(name) as member:
            shutil.copyfileobj(member, file)


@contextmanager
def open_backup(path: Path) -> Iterator[OpenBackup]:
    """Every member is read and checked first."""
    with ExitStack() as stack:
        temporary = Path(stack.enter_context(TemporaryDirectory()))
        try:
            backup = _checked(stack.enter_context(zipfile.ZipFile(path)), path, temporary)
        except _UNREADABLE:
            raise ReconError(
                f"{path} is not a whole backup of a recon project.", "Give a file from `recon backup`."
            ) from None
        except DamageError as error:
            raise ReconError(
                f"The backup {path} holds a damaged {error.path.name}: {error.cause}.",
                "Nothing was restored. Give an earlier backup.",
            ) from None
        yield backup


def _checked(archive: zipfile.ZipFile, path: Path, temporary: Path) -> OpenBackup:
    newer = ReconError(f"{path} was written by a newer recon.", "Update recon to restore it.")
    with archive.open(_MANIFEST) as manifest:
        if json.loads(manifest.read(10_000))["format"] > FORMAT:
            raise newer
    names, databases = [name for name in archive.namelist() if name != _MANIFEST], databases_of(temporary)
    if databases[0].path.name not in names or not all(map(_MEMBER.fullmatch, names)):
        raise zipfile.BadZipFile
    for database in (one for one in databases if one.path.name in names):
        names.remove(database.path.name)
        archive.extract(database.path.name, temporary)
        if database.is_newer():
            raise newer
        database.check()
    altered = [name for name in names if _is_altered(archive, name)]
    return OpenBackup(archive, databases, [name for name in names if name not in altered], altered)


def _is_altered(archive: zipfile.ZipFile, name: str) -> bool:
    with archive.open(name) as member:
        content = content_name(member)  # reading to the end also checks the zip's own checksum
    file = PurePosixPath(name).name
    return is_named_by_content(file) and content != file[:NAME_LENGTH]
