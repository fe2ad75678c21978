"""Bringing the places on a project's old pictures up to date. Only what is new is searched for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from recon.actions.assemble.last_layout import digest
from recon.actions.assemble.material import Material
from recon.actions.assemble.old_pictures import load_picture
from recon.actions.assemble.run import Run
from recon.arrays import Image, Matrix
from recon.core.constraints import Constraints
from recon.errors import ReconError
from recon.files.places import is_same_file
from recon.geometry.transforms import scaling
from recon.ingest.read.decoding import list_pages, read_photo
from recon.ingest.read.scans import printable
from recon.project.cache import Record
from recon.project.references import FOLDER, Reference, keep_reference
from recon.reference.faces import Face
from recon.reference.gauging import Anchor
from recon.reference.locating import Locator
from recon.reference.places import Places, find_places
from recon.reference.sheet import Gauge, Sheet
from recon.reference.template import Template
from recon.reference.tone import Tone, is_coloured
from recon.reference.wall import PicturedWall

_SMALLEST = 32  # pixels
_AT_ONCE = 500  # fragments, whose templates are in memory together


def keep_references(folder: Path, paths: Sequence[Path]) -> list[Reference]:
    """Each is read first, so that a bad one is refused before the long work."""
    kept: dict[str, Reference] = {}
    for path in paths:
        if not path.is_file():
            raise ReconError(f"There is no picture {path}.", "Check the name given with --reference.")
        with path.open("rb") as opened:
            list_pages(opened, str(path))
        content = path.read_bytes()
        if (
            not is_same_file(path.resolve().parent, folder / FOLDER)
            and min(read_photo(content, str(path)).rgb.shape[:2]) < _SMALLEST
        ):
            raise ReconError(f"{path} is too small to show a wall.", "Give a larger picture.")
        reference = keep_reference(folder, printable(path.name), content)
        kept[reference.file] = reference
    return list(kept.values())


@dataclass(frozen=True, eq=False)
class Pictured:
    reference: Reference
    size: tuple[int, int]  # in pixels
    wall: PicturedWall | None  # None where it does not seem to show the fragments


def search_pictures(
    run: Run, material: Material, constraints: Constraints, references: Sequence[Reference]
) -> list[Pictured]:
    frames = material.frames

    def face(number: int) -> Face:
        fragment = frames.fragments[number]
        return Face.of(run.project.cutout(fragment), frames.to_spans[number] @ np.linalg.inv(fragment.to_cutout))

    faces = list(run.local.map(face, range(len(frames.fragments)))) if references else []
    return [_PictureSearch(run, material, constraints).pictured(reference, faces) for reference in references]


@dataclass(frozen=True, eq=False)
class _PictureSearch:
    run: Run
    material: Material
    constraints: Constraints

    def pictured(self, reference: Reference, faces: list[Face]) -> Pictured:
        self.run.progress(f"Gauging {reference.name}", 0, 1)
        picture = load_picture(self.run.project.folder, reference.file)
        size, gauge = (picture.shape[1], picture.shape[0]), self._gauge(reference, picture, faces)
        if gauge is None:
            return Pictured(reference, size, None)
        sheet = Sheet.of(picture, is_coloured(picture), gauge)
        del picture
        return Pictured(reference, size, PicturedWall(sheet, faces, self._places(reference, sheet, faces)))

    def _gauge(self, reference: Reference, picture: Image, faces: list[Face]) -> Gauge | None:
        """It is kept until half as many fragments again have come; a failure, until anything changes."""
        frames = self.material.frames
        accepted = [
            Anchor(faces[number], word.transform @ frames.to_source[number])
            for word in self.constraints.places
            if word.accepted
            and word.picture == reference.file
            and (number := frames.number.get(word.fragment)) is not None
        ]
        given = digest(reference.corners, reference.size, frames.span)
        everything = digest(self.material.rim_keys, len(accepted))
        stored = None if self.run.options.fresh else self.run.cache.read("gauge", [reference.file]).get(reference.file)
        if stored and stored["given"] == given:
            found = _gauge_from(stored)
            if stored["everything"] == everything or (found and found.softness and len(faces) < 1.5 * stored["count"]):
                return found
        locator = Locator(
            picture, faces, self.run.local, self.run.deadline.passed, _marked_out(reference, frames.span), accepted
        )
        gauge = locator.gauge()
        if not self.run.deadline.cut_short:
            record = {"given": given, "everything": everything, "count": len(faces)}
            record |= {"to_picture": gauge.to_picture, "softness": gauge.softness, **vars(gauge.tone)} if gauge else {}
            self.run.cache.write("gauge", {reference.file: {name: np.array(value) for name, value in record.items()}})
        return gauge

    def _places(self, reference: Reference, sheet: Sheet, faces: list[Face]) -> dict[int, Places]:
        kind, view = f"places {reference.file}", digest(sheet.gauge.to_picture.tolist(), sheet.gauge.softness)[:12]
        keys = [f"{key}|{view}" for key in self.material.rim_keys]
        stored = self.run.cache.read(kind, keys)
        missing = [number for number, key in enumerate(keys) if key not in stored]
        for first in range(0, len(missing), _AT_ONCE):
            some = missing[first : first + _AT_ONCE]
            templates = list(self.run.local.map(lambda number: Template.of(faces[number], sheet), some))
            records: dict[str, Record] = {}
            for index, places in find_places(sheet, templates, self.run.local, self.run.deadline.passed):
                records[keys[some[index]]] = {name: np.asarray(value) for name, value in vars(places).items()}
                self.run.progress(f"Searching {reference.name}", first + len(records), len(missing))
            self.run.cache.write(kind, records)
            stored |= records
            if self.run.deadline.cut_short:
                break
        self.run.cache.keep_only(kind, keys)
        return {
            number: Places(one["fits"], float(one["chance"]), float(one["tail"]), float(one["slope"]))
            for number, key in enumerate(keys)
            if (one := stored.get(key))
        }


def _gauge_from(record: Record) -> Gauge | None:
    if "to_picture" not in record:
        return None
    return Gauge(record["to_picture"], float(record["softness"]), Tone(record["change"], record["spread"]))


def _marked_out(reference: Reference, span: float) -> Matrix | None:
    if not (reference.corners and reference.size):
        return None
    rectangle = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32) * np.array(reference.size, np.float32)
    return cv2.getPerspectiveTransform(rectangle, np.array(reference.corners, np.float32)) @ scaling(span)
