"""The likenesses of a project's sightings: those that are stored, and those made since."""

import sqlite3
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from recon.core.fragment import Fragment
from recon.files.whole import is_sound
from recon.identity.album import Album
from recon.identity.likeness import Likeness
from recon.identity.looks import Look
from recon.project import Project, likenesses
from recon.project.cutouts import decode_cutout
from recon.project.photos import read_view
from recon.running.progress import Progress
from recon.running.workers import Workers, one_thread_each

_SIGHTINGS_A_TASK = 16
_SIGHTINGS_A_WRITE = 512


def store_missing_likenesses(project: Project, workers: Workers, progress: Progress) -> None:
    """A few hundred at a time, so that a kill loses little."""
    with project.transaction() as database:
        missing = [one for one in likenesses.without_likeness(database) if is_sound(project.cutout_path(one[1]))]

    def tasks() -> Iterator[list[tuple[Fragment, bytes]]]:
        for first in range(0, len(missing), _SIGHTINGS_A_TASK):
            with project.transaction() as database:
                views = [read_view(database, name) for name, _ in missing[first : first + _SIGHTINGS_A_TASK]]
            yield [(view, project.cutout_bytes(view)) for view in views if view]

    made = chain.from_iterable(workers.map(_make_likenesses, tasks()))
    with one_thread_each(workers, len(missing) // _SIGHTINGS_A_TASK):
        for done in range(0, len(missing), _SIGHTINGS_A_WRITE):
            progress("Noting what each fragment looks like", done, len(missing))
            batch = dict(islice(made, _SIGHTINGS_A_WRITE))
            with project.transaction(writing=True) as database:
                likenesses.write_likenesses(database, batch)


def _make_likenesses(sightings: list[tuple[Fragment, bytes]]) -> list[tuple[str, likenesses.Stored]]:
    return [(view.digest, Likeness.of(Look.of(view), decode_cutout(png)).to_bytes()) for view, png in sightings]


class Likenesses:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._stored = likenesses.read_likenesses(database)
        self._made: dict[str, likenesses.Stored] = {}

    def of(self, album: Album, keys: Sequence[str]) -> list[Likeness]:
        """For each sighting of the album, which is stored under its key."""
        for one, key in enumerate(keys):
            if key not in self._stored:
                self._stored[key] = self._made[key] = Likeness.of(album.look(one), album.cutout(one)).to_bytes()
        return [Likeness.from_bytes(*self._stored[key]) for key in keys]

    def write(self, database: sqlite3.Connection) -> None:
        likenesses.write_likenesses(database, self._made)
        likenesses.forget_unused_likenesses(database)
