"""The record of what the results' pictures show, by which a later run draws only those that have changed."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from recon.files.output import remove_output, write_output
from recon.render.draw.scene import Scene
from recon.render.outdated import REPORT_FOLDER
from recon.running.installation import installation_digest

_FILE = f"{REPORT_FOLDER}/drawn.json"


def fingerprint(scene: Scene) -> str:
    """Of all that shows in a scene's pictures."""
    pieces, backdrop = scene.pieces, scene.backdrop
    named = [(piece.fragment.label, piece.fragment.digest, piece.fragment.px_per_mm) for piece in pieces]
    placed = [*(piece.to_plane for piece in pieces), *(stretch for piece in pieces for stretch in piece.doubtful)]
    digest = hashlib.sha256(ascii((scene.title, scene.unit, named, backdrop and backdrop.name)).encode())
    numbers = np.concatenate([*placed, *([backdrop.to_plane] if backdrop else [])], axis=None)
    digest.update(np.rint(numbers * 1e6).astype(np.int64).tobytes())
    if backdrop and backdrop.pixels is not None:
        digest.update(backdrop.pixels.data)
    return digest.hexdigest()[:24]


def combined(fingerprints: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(fingerprints).encode()).hexdigest()[:24]


class Drawn:
    """Another build's record, or a damaged one, counts as empty."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._now = folder, dict[str, Any]()
        try:
            self._before = dict(json.loads((folder / _FILE).read_bytes())[installation_digest()])
        except (OSError, ValueError, KeyError, TypeError):
            self._before = {}

    def has(self, key: str) -> bool:
        """Whether the files that were drawn for this fingerprint are as they were left."""
        return key in self._before and all(self._size(name) == size for name, size in self._before[key]["files"])

    def details(self, key: str) -> Any:
        return self._before[key]["details"]

    def begin(self) -> None:
        """A run that is killed from here on leaves no record."""
        remove_output(self._folder / _FILE)

    def note(self, key: str, files: Sequence[str], details: object = None) -> None:
        self._now[key] = {"files": [(name, self._size(name)) for name in files], "details": details}

    def save(self) -> None:
        write_output(self._folder / _FILE, json.dumps({installation_digest(): self._now}))

    def _size(self, name: str) -> int | None:
        try:
            return (self._folder / name).stat().st_size
        except OSError:
            return None
