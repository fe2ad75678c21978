"""What a user may call a fragment: its id, the id of any of its sightings, or its inventory number."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping

from recon.core.fragment import Fragment, by_sighting
from recon.errors import ReconError


class Names:
    def __init__(self, ids: Mapping[str, str], numbers: Iterable[tuple[str, str]]) -> None:
        """`ids` maps every accepted id to what it stands for, and `numbers` pairs inventory numbers with the same."""
        self._ids = ids
        self._folded: dict[str, dict[str, None]] = {}
        for name, meant in (*ids.items(), *numbers):
            if name.strip():
                self._folded.setdefault(_folded(name), {})[meant] = None

    @classmethod
    def of_fragments(cls, fragments: Iterable[Fragment]) -> "Names":
        sightings = by_sighting(fragments)
        ids = {name: fragment.id for name, (fragment, _) in sightings.items()}
        return cls(ids, ((fragment.inventory, fragment.id) for fragment, _ in sightings.values()))

    def meanings(self, name: str) -> list[str]:
        """An exact id, or else any letter case."""
        return [self._ids[name]] if name in self._ids else list(self._folded.get(_folded(name), ()))

    def find(self, name: str) -> str:
        found = self.meanings(name)
        if len(found) > 1:
            raise ReconError(f'"{name}" names {len(found)} fragments.', f"Give an id, such as {found[0]}.")
        if not found:
            raise ReconError(f'The project has no fragment "{name}".', self.hint(name))
        return found[0]

    def hint(self, name: str) -> str:
        close = difflib.get_close_matches(name[:200], self._ids, n=3)
        return f"Did you mean {' or '.join(close)}?" if close else "The ids are on the numbered overlays of the photos."


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()
