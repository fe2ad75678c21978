"""The colleague's project, as a scratch copy of today's format. Their own folder or file is only read."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from recon.errors import ReconError
from recon.files.places import is_same_file
from recon.project import PhotoRecord, Project
from recon.project.storage import damage
from recon.project.storage.backups import open_backup, write_backup
from recon.project.storage.restoring import begin_restore


@dataclass(frozen=True)
class Other:
    project: Project  # it has no cut-outs, and only the photos that a backup held
    folders: tuple[Path, ...]  # from which its photos, or their files among the scans, may be found

    def original_of(self, photo: PhotoRecord) -> bytes | None:
        for folder in self.folders:
            with suppress(ReconError):
                return replace(photo, folder=folder).original_bytes()
        return None


@contextmanager
def open_other(path: Path, own: Path) -> Iterator[Other]:
    if is_same_file(path, own):
        raise ReconError(f"{path} is this project itself.", "Name your colleague's project folder or backup.")
    if not path.is_file() and not damage.holds_project(path):
        raise ReconError(
            f"{path} is neither a project nor a backup.", "Name your colleague's project folder or backup."
        )
    with TemporaryDirectory() as temporary:
        scratch, backup = Path(temporary, "project"), path
        if path.is_dir():
            damage.refuse_unfinished_restore(path)
            if found := damage.find_database_damage(path):
                raise found[0]
            write_backup(path, backup := Path(temporary, "backup.zip"), {})
        scratch.mkdir()
        with open_backup(backup) as saved:
            begin_restore(saved, path.name, scratch)
        yield Other(Project(scratch), (scratch, path, own) if path.is_dir() else (scratch, own))
