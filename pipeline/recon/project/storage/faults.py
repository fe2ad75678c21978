"""Why a project's files cannot be used."""

from pathlib import Path

from recon.errors import ReconError


class DamageError(ReconError):
    """Something that cannot be computed again is not as recon left it."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(
            f"{path} is damaged: {cause}.",
            "The project is left as it is. Mend it from a backup with `recon restore`. "
            "`recon doctor` says how, and what to do if you have none.",
        )
        self.path, self.cause = path, cause


class ReadOnlyError(ReconError):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            f"The project in {folder} is read-only, so it cannot be changed.",
            "Copy the folder to a place where you may write, and work on the copy.",
        )
