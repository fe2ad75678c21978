"""What a fragment is called: its inventory number, the id of any of its sightings, or a photo of it alone."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping

from recon.core.fragment import Fragment, by_sighting, label
from recon.errors import ReconError, some


class Names:
    def __init__(
        self, ids: Mapping[str, str], numbers: Iterable[tuple[str, str]], files: Iterable[tuple[str, str]] = ()
    ) -> None:
        """`ids` maps every accepted id to what it stands for. `numbers` pairs inventory numbers with the same, and
        `files` the paths of photos.
        """
        self._ids = ids
        self._numbers: dict[str, str] = {}
        self._folded: dict[str, dict[str, None]] = {}
        self._files: dict[str, dict[str, None]] = {}
        for name, meant in ids.items():
            self._folded.setdefault(fold(name), {})[meant] = None
        for number, meant in numbers:
            if number.strip():
                self._numbers.setdefault(meant, number)
                self._folded.setdefault(fold(number), {})[meant] = None
        for path, meant in files:
            for ending in path_endings(path):
                self._files.setdefault(ending, {})[meant] = None

    @classmethod
    def of_fragments(cls, fragments: Iterable[Fragment]) -> "Names":
        sightings = by_sighting(fragments)
        ids = {name: fragment.id for name, (fragment, _) in sightings.items()}
        each = {fragment.id: fragment for fragment, _ in sightings.values()}.values()
        return cls(ids, ((one.inventory, one.id) for one in each), ((one.source, one.id) for one in each))

    def meanings(self, name: str) -> list[str]:
        """An exact id; or else an id or a number in any letter case; or else all that a photo's file shows."""
        if name in self._ids:
            return [self._ids[name]]
        return list(self._folded.get(fold(name)) or self._files.get(fold_path(name), {}))

    def find(self, name: str) -> str:
        found = self.meanings(name)
        if len(found) > 1:
            raise ReconError(f'"{name}" names {len(found)} fragments: {some(found)}.', "Give one of those ids.")
        if not found:
            raise ReconError(f'The project has no fragment "{name[:200]}".', self.hint(name))
        return found[0]

    def why_not_found(self, name: str) -> str:
        try:
            self.find(name)
        except ReconError as error:
            return str(error)
        return ""

    def label(self, name: str) -> str:
        """Of an id."""
        return label(name, self._numbers.get(self._ids.get(name, name), ""))

    def hint(self, name: str) -> str:
        close = difflib.get_close_matches(name[:200], [*self._numbers.values(), *self._ids], n=3)
        return f"Did you mean {' or '.join(close)}?" if close else "The ids are on the numbered overlays of the photos."


def fold(name: str) -> str:
    """One spelling for names that differ only in letter case, in spaces or in how accents are stored."""
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


def fold_path(path: str) -> str:
    return fold(path).replace("\\", "/").removeprefix("./")


def path_endings(path: str) -> list[str]:
    """Folded: the whole path, the path without its first folder, and so on down to the file's name."""
    parts = fold_path(path).split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]
