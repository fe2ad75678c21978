"""From the objects in the photos, and what is stated about them, to the project's fragments."""

import json
import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.fragment import Fragment, Sighting
from recon.core.kinship import Kinship
from recon.core.names import Names
from recon.core.photo import CUT_BY_FRAME
from recon.core.statement import Statement
from recon.files.register_words import quantity_of
from recon.geometry.polylines import centroid, diameter
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.project.inventory import Inventory, is_inherited, measures_of, turn_axis
from recon.project.photo_scales import PhotoScale, StatedScale, settle_scales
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
                json_extract(details, '$.scale.px_per_mm') AS px_per_mm,
                json_extract(details, '$.settings.inherited') AS inherited,
                max(json_extract(details, '$.size[0]'), json_extract(details, '$.size[1]')) AS longer_side,
                coalesce(nullif(json_extract(details, '$.arrival'), 0), number) AS arrival
                FROM photos ORDER BY number"""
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
        self.breaks = [one for one in self.kinship.breaks if one.pair <= self.entries.keys()]
        drawn = database.execute("SELECT object FROM corrections WHERE kind = 'redraw' AND NOT undone")
        self._drawn = {name for (name,) in drawn}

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
        """The sightings of several fragments, glued together or not yet broken. They are no fragments themselves."""
        with_parts = [*self.breaks, *(glued for glued in self.kinship.glued() if glued.kind == "within")]
        shown = (one.one for one in with_parts if any(map(self.is_shown, self.kinship.kin(one.other))))
        return {name for whole in shown for name in self.kinship.kin(whole)}

    def parts_of_broken(self, name: str) -> list[str]:
        """The fragments into which the user has said that it broke."""
        parts = (one.other for one in self.breaks if one.one in self.kinship.kin(name))
        found = ([self.ids[part]] if part in self.ids else self.parts_of_broken(part) for part in parts)
        return list(dict.fromkeys(part for some in found for part in some))

    def parts_found_in(self, name: str) -> list[str]:
        """The sightings that recognition has found within it; or else those that it has asked about."""
        kin = self.kinship.kin(name).keys()
        within = [one.other for one in self.kinship.glued() if one.kind == "within" and one.one in kin]
        return within or [other for one in self.questions() if kin & one.pair for other in one.pair - kin]

    def broken_from(self, name: str, joined: bool = False) -> dict[str, Matrix | None]:
        """The sightings of the pieces that it was a part of, each with the transform from its source pixels."""
        found: dict[str, Matrix | None] = {}
        for seen, to_own in self.kinship.transforms_to(name).items() if self.breaks else ():
            for one in self._breaks_by_part.get(seen, ()):
                if one.kind == "broke" or not joined:
                    earlier = self.kinship.transforms_to(one.one) | self.broken_from(one.one, joined)
                    found |= {whole: _chained(to_own, one.transform, to) for whole, to in earlier.items()}
        return {whole: transform for whole, transform in found.items() if whole in self.entries}

    @cached_property
    def _breaks_by_part(self) -> dict[str, list[Statement]]:
        by_part = defaultdict(list)
        for one in self.breaks:
            by_part[one.other].append(one)
        return by_part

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
        passed_on = {row["inventory"] for name, row in rows.items() if name in self.entries and name not in self.wholes}
        numbers = (
            (row["inventory"], self.kin(name)[0])
            for name, row in rows.items()
            if name in self.entries and not (name in self.wholes and row["inventory"] in passed_on)
        )
        return Names({name: name for name in self.entries}, numbers)

    @cached_property
    def scales(self) -> dict[str, PhotoScale]:
        """By photo."""
        pieces = Counter(entry.photo for entry in self.entries.values() if not entry.set_aside)
        stated = {
            key: StatedScale(
                *(photo["px_per_mm"], photo["scale"], bool(photo["inherited"]), pieces[key]),
                *(photo["longer_side"], photo["arrival"], f"{photo['content']} {photo['page']}"),
            )
            for key, photo in self._photos.items()
        }
        links = [one for one in self.statements if one.kind == "same" and one.other in self.kinship.kin(one.one)]
        ratios = []
        for link in (*links, *self.breaks, *self.kinship.glued()):
            one, other = self.entries.get(link.one), self.entries.get(link.other)
            if one and other and not (link.transform is None or one.to_cutout is None or other.to_cutout is None):
                there = apply(other.to_cutout @ link.transform, one.outline)
                ratios.append((one.photo, other.photo, diameter(apply(one.to_cutout, one.outline)) / diameter(there)))
        return settle_scales(stated, ratios)

    def questions(self) -> list[Statement]:
        """A fragment lies in a photo only once, so an answer about one sighting settles its rivals too."""

        def photos(name: str) -> set[str]:
            return {self.entries[kin].photo for kin in self.kin(name)}

        asked = [one for one in self.kinship.questions() if self.is_shown(one.one) and one.one not in self.wholes]
        return [one for one in asked if photos(one.one).isdisjoint(photos(one.other))]

    def arrival_of(self, name: str) -> int:
        """The same for sightings that one ingest brought, and greater for later ones."""
        return int(self._photos[self.entries[name].photo]["arrival"])

    def source_of_photo(self, key: str) -> str:
        return str(self._photos[key]["source"])

    def source_of(self, name: str) -> str:
        return self.source_of_photo(self.entries[name].photo)

    def fragments(self, bare: bool = False, earlier: Iterable[Fragment] = ()) -> list[Fragment]:
        """Sorted by id. Descriptors are slow to read, so `bare` ones lack them, and `earlier` ones lend theirs."""
        known = {one.digest: one for one in earlier if one.ornament}

        def view(entry: Entry) -> Fragment:
            if same := known.get(entry.digest or ""):
                return replace(same, source=self.source_of(entry.id), flags=entry.flags)
            return self.view(entry.id, bare)

        return [self._fragment(name, view(self.entries[self.in_use[name]])) for name in sorted(self.in_use)]

    def view(self, name: str, bare: bool = False) -> Fragment:
        view = read_view(self._database, name, bare)
        assert view
        return view

    def register_row(self, name: str) -> dict[str, str]:
        """Of a fragment, by its id. An axis is as the photo in use shows it."""
        kin, wholes, row = self.kin(name), self.broken_from(self.in_use[name]), {}
        for heading in self.inventory.headings:
            seen, row[heading] = self.inventory.first(heading, [*kin, *wholes] if is_inherited(heading) else kin)
            if seen and quantity_of(heading) == "axis":
                row[heading] = self.carry_axis(row[heading], seen, name)
        return row

    def carry_axis(self, cell: str, seen: str, name: str = "") -> str:
        """From the photo of a sighting to the one in use, of its fragment or of a part of that. Empty if unaligned."""
        used = self.in_use.get(name or self.ids.get(seen, ""))
        if used in (seen, None):
            return cell if used or not self.is_named_back(seen) else ""
        to_used = self.broken_from(used) | self.kinship.transforms_to(used)
        return turn_axis(cell, to_used[seen], centroid(self.entries[seen].outline))

    def _fragment(self, name: str, view: Fragment) -> Fragment:
        used, kin, backs = self.in_use[name], self.kin(name), self.backs(name)
        transforms, key = self.kinship.transforms_to(used), self.entries[used].photo
        sightings = (
            Sighting(seen, self.entries[seen].photo, transforms[seen], seen in backs, self._picture_of(seen))
            for seen in dict.fromkeys([used, *kin])
        )
        described, photo, scale = self.register_row(name), self._photos[key], self.scales[key]
        broken_from = (
            Sighting(seen, self.entries[seen].photo, to_used, seen in self.backs(seen), self._picture_of(seen))
            for seen, to_used in self.broken_from(used, joined=True).items()
        )
        return replace(
            view,
            id=name,
            px_per_mm=scale.px_per_mm,
            magnified=scale.magnified,
            folder=_folder(photo["source"], photo["origin"]),
            sightings=tuple(sightings),
            broken_from=tuple(broken_from),
            inventory=described["inventory"],
            context=described["context"],
            lot=described["lot"],
            note=described["note"],
            columns=self.inventory.typed(described),
            measures=measures_of(described),
        )

    def _picture_of(self, name: str) -> str:
        photo = self._photos[self.entries[name].photo]
        return str(photo["content"][:_PICTURE_DIGITS]) + (f"p{photo['page']}" if photo["page"] else "")

    def _best(self, faces: list[str]) -> str:
        """The user's choice; or else the latest, unless another is sounder or has far more pixels."""
        if len(faces) == 1:
            return faces[0]
        if chosen := [face for face in faces if face in self.kinship.chosen]:
            return max(chosen, key=self.kinship.chosen.__getitem__)
        # Decisions cannot follow to a sighting that could not be aligned with the first.
        aligned = self.kinship.transforms_to(faces[0])
        faces = [face for face in faces if aligned[face] is not None]

        def soundness(face: str) -> tuple[bool, ...]:
            flags = self.entries[face].flags
            return CUT_BY_FRAME not in flags, face not in self.kinship.soiled, face in self._drawn, not flags

        faces = [face for face in faces if soundness(face) == max(map(soundness, faces))]
        sizes = {face: diameter(self.entries[face].outline) for face in faces}
        sharp = (face for face in faces if sizes[face] >= _SHARP_ENOUGH * max(sizes.values()))
        return max(sharp, key=lambda face: (self.arrival_of(face), sizes[face], self._picture_of(face)))

    def _holds(self, link: Statement) -> bool:
        one, other = self.entries.get(link.one), self.entries.get(link.other)
        if link.kind in ("unsure", "within", "beside") and not (one and other):
            return False
        if not link.is_link or link.transform is None or not (one and other):
            return True
        miss = apply(link.transform, centroid(one.outline)[None])[0] - centroid(other.outline)
        if np.hypot(*miss) < _ASTRAY * diameter(other.outline):
            return True
        shapes = solid(apply(link.transform, one.outline)), solid(other.outline)  # one may be cut by the frame
        return bool(shapes[0].intersection(shapes[1]).area > min(shape.area for shape in shapes) / 2)


def _chained(*transforms: Matrix | None) -> Matrix | None:
    known = [transform for transform in transforms if transform is not None]
    return np.linalg.multi_dot(known) if len(known) == len(transforms) else None


def _folder(source: str, origin: str) -> str:
    """Led by the folder that was ingested, since `recon ingest crate1 crate2` leaves that out of the source."""
    parts = source.split("/")
    return "/".join([*re.split(r"[/\\]", origin)[-len(parts) - 1 : -len(parts)], *parts[:-1]])
