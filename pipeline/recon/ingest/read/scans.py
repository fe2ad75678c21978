"""Finding the photos, and their masks, among the files that the user names."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.errors import ReconError
from recon.files.places import as_on_disk

HEIC_SUFFIXES = frozenset({".heic", ".heif", ".hif"})
RAW_SUFFIXES = frozenset(
    {".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dng", ".iiq", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2", ".srw"}
)
_COMMON_SUFFIXES = frozenset({".jpg", ".jpeg", ".jpe", ".jfif", ".mpo", ".png", ".tif", ".tiff", ".webp", ".bmp"})
SUFFIXES = _COMMON_SUFFIXES | HEIC_SUFFIXES | RAW_SUFFIXES
_SYSTEM_FOLDERS = frozenset({"__macosx", "$recycle.bin", "@eadir", "system volume information"})
_MASK_ENDING = re.compile(r"[._-]mask$")


@dataclass(frozen=True)
class ScanFile:
    path: Path  # absolute
    source: str  # relative to the ingested folder, with "/"
    mask: Path | None


def find_scans(scans: Sequence[Path], project_marker: str) -> tuple[list[ScanFile], list[str]]:
    """Image files in a fixed order, and warnings. Folders that hold a file named `project_marker` are skipped."""
    found: dict[Path, ScanFile] = {}
    warnings: list[str] = []
    for given in scans:
        root = as_on_disk(given)
        if not root.exists():
            raise ReconError(f"{given} does not exist.", "Name a folder of photos, or the photos themselves.")
        folders = _walk(root, project_marker, warnings) if root.is_dir() else [(root.parent, os.listdir(root.parent))]
        for folder, names in folders:
            for name, mask in _pair_with_masks(names, warnings if root.is_dir() else []):
                path = folder / name
                if root.is_dir() or path == root:
                    source = path.relative_to(root).as_posix() if root.is_dir() else name
                    found.setdefault(path, ScanFile(path, printable(source), folder / mask if mask else None))
    if not found:
        raise ReconError(
            f"There are no photos in {', '.join(map(str, scans))}.",
            "recon reads JPEG, PNG, TIFF, WebP, BMP, HEIC and camera RAW files.",
        )
    return list(found.values()), warnings


def printable(name: str) -> str:
    """One spelling of a file name on every system, with no undecodable bytes."""
    return unicodedata.normalize("NFC", name.encode("utf-8", "backslashreplace").decode("utf-8"))


def _walk(root: Path, project_marker: str, warnings: list[str]) -> Iterator[tuple[Path, list[str]]]:
    def report(error: OSError) -> None:
        warnings.append(f"The folder {error.filename} cannot be read ({error.strerror}), and was passed over.")

    visited = set()
    for folder, subfolders, names in os.walk(root, onerror=report, followlinks=True):
        real = os.path.realpath(folder)
        if project_marker in names or real in visited:
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(n for n in subfolders if not n.startswith(".") and n.lower() not in _SYSTEM_FOLDERS)
        yield Path(folder), names


def _pair_with_masks(names: list[str], warnings: list[str]) -> Iterator[tuple[str, str | None]]:
    images = sorted(name for name in names if Path(name).suffix.lower() in SUFFIXES and not name.startswith("."))
    stems = {name: printable(Path(name).stem).casefold() for name in images}
    photos = set(stems.values())
    masks = {_MASK_ENDING.sub("", stem): name for name, stem in stems.items() if _MASK_ENDING.search(stem)}
    for name, stem in stems.items():
        if _MASK_ENDING.search(stem) and _MASK_ENDING.sub("", stem) in photos:
            continue
        if stem.endswith(".mask"):
            warnings.append(f"The mask {printable(name)} has no photo of the same name beside it.")
        else:
            yield name, masks.get(stem)
