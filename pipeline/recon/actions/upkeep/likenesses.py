"""The likenesses of a project's sightings: those that are stored, and those made since."""

import sqlite3
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from recon.identity.album import Album
from recon.identity.likeness import Likeness
from recon.identity.looks import Look
from recon.project import likenesses

_THREADS = 3  # most of the time goes to OpenCV, beside which Python runs on
_AT_ONCE = 200  # sightings, which bounds memory


class Likenesses:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._stored = likenesses.read_likenesses(database)
        self._made: dict[str, likenesses.Stored] = {}

    def of(self, album: Album, keys: Sequence[str]) -> list[Likeness]:
        """For each sighting of the album, which is stored under its key."""

        def make(look: Look) -> likenesses.Stored:
            return Likeness.of(look, album.load_cutout(look.view)).to_bytes()

        lacking = list({key: one for one, key in enumerate(keys) if key not in self._stored}.values())
        with ThreadPoolExecutor(_THREADS) as pool:
            for first in range(0, len(lacking), _AT_ONCE):
                some = lacking[first : first + _AT_ONCE]
                self._made.update(zip([keys[one] for one in some], pool.map(make, map(album.look, some)), strict=True))
        self._stored |= self._made
        return [Likeness.from_bytes(*self._stored[key]) for key in keys]

    def write(self, database: sqlite3.Connection) -> None:
        likenesses.write_likenesses(database, self._made)
