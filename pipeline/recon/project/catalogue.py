"""From the objects in the photos, and what is stated about them, to the project's fragments."""

import json
import re
import sqlite3
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.fragment import Fragment, Sighting
from recon.core.kinship import Kinship
from recon.core.names import Names
from recon.core.statement import Statement
from recon.geometry.polylines import centroid, diameter
from recon.geometry.transforms import apply
from recon.project.inventory import Inventory
from recon.project.photo_scales import PhotoScale, carry_scales
from recon.project.photos import read_view, unpack
from recon.project.statements import read_statements

_ASTRAY = 0.25  # of a diameter: a link that misses by more was made for something else that had the id
_PICTURE_DIGITS = 8  # of a photo's SHA-256, by which a position names it
_SHARP_ENOUGH = 0.7  # of the best sighting's resolution


@dataclass(frozen=True, eq=False)
class Entry:
    """An object in a photo, without its descriptors."""

    id: str
    photo: str
    outline: Points
    set_aside: str | None
    flags: tuple[str, ...]
    digest: str | None  # None where it has no cut-out
    to_cutout: Matrix | None


class Catalogue:
    """Valid for as long as the transaction that it was read in."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._photos = {
            row["key"]: row
            for row in database.execute(
                """SELECT key, source, content, page, json_extract(details, '$.origins[0]') AS origin,
                json_extract(details, '$.settings.backs') AS backs, json_extract(details, '$.scale.source') AS scale,
                json_extract(details, '$.scale.px_per_mm') AS px_per_mm FROM photos ORDER BY number"""
            )
        }
        rows = database.execute(
            """SELECT id, photo, outline, set_aside, flags, digest, to_cutout
            FROM objects JOIN photos ON photo = key ORDER BY number, id"""
        )
        self.entries = {  # the eldest first
            name: Entry(name, photo, unpack(ring), aside, tuple(json.loads(flags)), digest, to and unpack(to, 3))
            for name, photo, ring, aside, flags, digest, to in rows
        }
        self.age = {name: rank for rank, name in enumerate(self.entries)}
        self.statements = read_statements(database)
        self.kinship = Kinship(self.statements, self._holds)
        self.inventory = Inventory(database)

    def kin(self, name: str) -> list[str]:
        """The sightings of its fragment, the eldest first."""
        return sorted(self.kinship.kin(name).keys() & self.entries.keys(), key=self.age.__getitem__)

    def backs(self, name: str) -> set[str]:
        return self.kinship.backs_among(name, self.is_named_back)

    def is_named_back(self, name: str) -> bool:
        return name in self.entries and bool(self._photos[self.entries[name].photo]["backs"])

    def is_shown(self, name: str) -> bool:
        return name in self.entries and not self.entries[name].set_aside

    @cached_property
    def wholes(self) -> set[str]:
        """The sightings of several fragments glued together, which are no fragments themselves."""
        shown = (glued.one for glued in self.kinship.glued() if glued.kind == "within" and self.is_shown(glued.other))
        return {name for whole in shown for name in self.kinship.kin(whole)}

    @cached_property
    def in_use(self) -> dict[str, str]:
        """For each fragment's id, which is that of its eldest face, the sighting to assemble."""
        chosen, done = {}, set(self.wholes)
        for name in self.entries:
            if name not in done:
                kin, backs = self.kin(name), self.backs(name)
                done.update(kin)
                faces = [face for face in kin if face not in backs]
                if shown := list(filter(self.is_shown, faces)):
                    chosen[faces[0]] = self._best(shown)
        return chosen

    @cached_property
    def ids(self) -> dict[str, str]:
        """For each sighting of a fragment, that fragment's id."""
        return {seen: name for name in self.in_use for seen in self.kin(name)}

    @cached_property
    def names(self) -> Names:
        """Each sighting stands for itself, and what is set aside counts too."""
        rows = self.inventory.rows
        numbers = ((rows[name]["inventory"], self.kin(name)[0]) for name in rows if name in self.entries)
        return Names({name: name for name in self.entries}, numbers)

    @cached_property
    def scales(self) -> dict[str, PhotoScale]:
        stated = {key: PhotoScale(photo["px_per_mm"], photo["scale"]) for key, photo in self._photos.items()}
        ratios = []
        for link in self.statements:
            if link.kind == "same" and link.transform is not None and link.other in self.kinship.kin(link.one):
                one, other = self.entries.get(link.one), self.entries.get(link.other)
                if one and other and one.to_cutout is not None and other.to_cutout is not None:
                    there = apply(other.to_cutout @ link.transform, one.outline)
                    ratio = diameter(apply(one.to_cutout, one.outline)) / diameter(there)
                    ratios.append((one.photo, other.photo, ratio))
        return carry_scales(stated, ratios)

    def questions(self) -> list[Statement]:
        """A fragment lies in a photo only once, so an answer about one sighting settles its rivals too."""

        def photos(name: str) -> set[str]:
            return {self.entries[kin].photo for kin in self.kin(name)}

        asked = [one for one in self.kinship.questions() if self.is_shown(one.one) and one.one not in self.wholes]
        return [one for one in asked if photos(one.one).isdisjoint(photos(one.other))]

    def source_of_photo(self, key: str) -> str:
        return str(self._photos[key]["source"])

    def source_of(self, name: str) -> str:
        return self.source_of_photo(self.entries[name].photo)

    def fragments(self, bare: bool = False) -> list[Fragment]:
        """Sorted by id. `bare` ones lack their descriptors, which are slow to read."""
        return [self._fragment(name, bare) for name in sorted(self.in_use)]

    def view(self, name: str, bare: bool = False) -> Fragment:
        view = read_view(self._database, name, bare)
        assert view
        return view

    def _fragment(self, name: str, bare: bool) -> Fragment:
        used, kin, backs = self.in_use[name], self.kin(name), self.backs(name)
        transforms, key = self.kinship.transforms_to(used), self.entries[used].photo
        sightings = (
            Sighting(seen, self.entries[seen].photo, transforms[seen], seen in backs, self._picture_of(seen))
            for seen in dict.fromkeys([used, *kin])
        )
        described, photo, scale = self.inventory.of(kin), self._photos[key], self.scales[key]
        return replace(
            self.view(used, bare),
            id=name,
            px_per_mm=scale.px_per_mm,
            magnified=scale.magnified,
            folder=_folder(photo["source"], photo["origin"]),
            sightings=tuple(sightings),
            inventory=described["inventory"],
            context=described["context"],
            lot=described["lot"],
            note=described["note"],
        )

    def _picture_of(self, name: str) -> str:
        photo = self._photos[self.entries[name].photo]
        return str(photo["content"][:_PICTURE_DIGITS]) + (f"p{photo['page']}" if photo["page"] else "")

    def _best(self, faces: list[str]) -> str:
        """The user's choice; or else the latest, unless another has fewer doubts or far more pixels."""
        if len(faces) == 1:
            return faces[0]
        if chosen := [face for face in faces if face in self.kinship.chosen]:
            return max(chosen, key=self.kinship.chosen.__getitem__)
        # Decisions cannot follow to a sighting that could not be aligned with the first.
        aligned = self.kinship.transforms_to(faces[0])
        faces = [face for face in faces if aligned[face] is not None]
        faces = [face for face in faces if not self.entries[face].flags] or faces
        sizes = {face: diameter(self.entries[face].outline) for face in faces}
        return [face for face in faces if sizes[face] >= _SHARP_ENOUGH * max(sizes.values())][-1]

    def _holds(self, link: Statement) -> bool:
        one, other = self.entries.get(link.one), self.entries.get(link.other)
        if link.kind in ("unsure", "within", "beside") and not (one and other):
            return False
        if link.kind not in ("same", "back") or link.transform is None or not (one and other):
            return True
        miss = apply(link.transform, centroid(one.outline)[None])[0] - centroid(other.outline)
        return bool(np.hypot(*miss) < _ASTRAY * diameter(other.outline))


def _folder(source: str, origin: str) -> str:
    """Led by the folder that was ingested, since `recon ingest crate1 crate2` leaves that out of the source."""
    parts = source.split("/")
    return "/".join([*re.split(r"[/\\]", origin)[-len(parts) - 1 : -len(parts)], *parts[:-1]])
