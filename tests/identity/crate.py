"""A crate of pieces that can be laid on trays and photographed again, and that knows where each one lay."""

import hashlib
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
import shapely
from PIL import Image

from recon.actions.correct.inventory import set_number
from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.geometry.polylines import centroid, resample
from recon.geometry.shapes import ring_of
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.project import Project
from recon.project.decisions import load_constraints
from recon.simulate.noise import cloud
from tests.ingest.scenes import PAINTS, Tray, shard

RADIUS, CELL = 55, 170
TURNED_OVER = np.diag([-1.0, 1, 1])


@dataclass(frozen=True, eq=False)
class Piece:
    """Its own frame has the origin in the middle of `paint`."""

    outline: np.ndarray
    paint: np.ndarray


def paint(seed, plain=False):
    rng, shape = np.random.default_rng(seed), (300, 300)
    pattern = 0 if plain else 0.1 * cloud(rng, shape, 20) + 0.05 * cloud(rng, shape, 3)
    return np.float32(PAINTS[[0, 1, 2, 3, 5][seed % 5]]) * (1 + pattern + np.zeros(shape))[..., None].astype(np.float32)


@cache
def piece(seed, plain=False):
    return Piece(shard(np.random.default_rng(seed), 0, 0, RADIUS), paint(seed, plain))


def broken(seed, parts):
    """Pieces of one slab, all in its frame."""
    rng = np.random.default_rng(seed)
    slab = shapely.Polygon(shard(rng, 0, 0, 2 * RADIUS)).buffer(0)
    angles = 2 * np.pi * (np.arange(parts + 1) / parts) + rng.uniform(0, 6)
    cracks = [np.linspace(0, 200, 25) * np.exp(1j * a) + np.r_[0, rng.normal(0, 1.2, 24)] * 1j for a in angles[:-1]]
    lines = shapely.union_all([shapely.LineString(np.column_stack([crack.real, crack.imag])) for crack in cracks])
    shapes = shapely.get_parts(slab.difference(lines.buffer(0.3)))
    return Piece(ring_of(slab), paint(seed)), [Piece(ring_of(s), paint(seed)) for s in shapes if s.area > 500]


def at(cell, turn=0.0, columns=3):
    return translation(CELL * (cell % columns + 0.6), CELL * (cell // columns + 0.6)) @ rotation(turn)


def centred(one):
    return translation(*-centroid(one.outline))


class Crate:
    def __init__(self, folder):
        self.scans, self.project = folder / "scans", folder / "project"
        self.shots = {}  # by the file's digest: each piece's frame to the photo's pixels

    def photograph(self, name, places, zoom=1.0, gain=1.0, shift=0, exact=False):
        """A mirrored place shows the plain back. An `exact` photo comes with a mask."""
        places = {one: translation(shift, shift) @ scaling(zoom) @ place for one, place in places.items()}
        far = np.max([apply(place, one.outline).max(axis=0) for one, place in places.items()], axis=0)
        size = tuple(np.maximum(far + 45 * zoom, (520 * zoom, 370 * zoom)).astype(int).tolist())
        tray, mask = Tray(size=size), np.zeros(size[::-1], np.float32)
        for one, place in places.items():
            outline = apply(place, one.outline)
            tray.lay(outline, (190, 180, 165))
            cover = tray.cover(outline)
            mask += cover
            if np.linalg.det(place) > 0:
                face = cv2.warpAffine(one.paint, (place @ translation(-150, -150))[:2], size, flags=cv2.INTER_CUBIC)
                tray.pixels += (face - tray.pixels) * cover[..., None]
        path = tray.save(self.scans / name, gain=gain)
        if exact:
            Image.fromarray(np.uint8(255 * mask.clip(0, 1))).save(path.with_suffix(".mask.png"))
        self.shots[hashlib.sha256(path.read_bytes()).hexdigest()] = places
        return path

    def ingest(self, **options):
        return ingest([self.scans], self.project, IngestOptions(**options))

    def fragments(self):
        return Project.open(self.project).fragments()

    def ids(self):
        return [fragment.id for fragment in self.fragments()]

    def seen(self):
        """For each fragment's id: the piece that it shows, and that piece's frame to its source pixels."""
        contents = {photo.key: photo.content for photo in Project.open(self.project).photos()}
        found = {}
        for fragment in self.fragments():
            middle = centroid(fragment.outline)
            found[fragment.id] = min(
                self.shots[contents[fragment.in_use.photo]].items(),
                key=lambda entry, middle=middle: np.hypot(*centroid(apply(entry[1], entry[0].outline)) - middle),
            )
        return found

    def id_of(self, one):
        (name,) = (name for name, (shown, _) in self.seen().items() if shown is one)
        return name

    def number_all(self):
        """Returns each piece's number."""
        numbers = {}
        for name, (one, _) in self.seen().items():
            numbers[one] = f"INV {len(numbers) + 1}"
            set_number(self.project, name, numbers[one])
        return numbers

    def numbers(self):
        seen = self.seen()
        return {seen[fragment.id][0]: fragment.inventory for fragment in self.fragments()}

    def accept(self, a, b, b_to_a):
        """`b_to_a` is between the pieces' own frames."""
        seen, names = self.seen(), (self.id_of(a), self.id_of(b))
        transform = seen[names[0]][1] @ b_to_a @ np.linalg.inv(seen[names[1]][1])
        return Ledger.open(self.project).answer("accept", *names, transform=transform).number

    def accepted(self):
        """By decision: its two pieces, and the transform between their own frames that it now holds."""
        seen, held = self.seen(), {}
        for pair in load_constraints(self.project).accepted:
            (a, from_a), (b, from_b) = seen[pair.a], seen[pair.b]
            held.setdefault(pair.decision, []).append((a, b, np.linalg.inv(from_a) @ pair.transform @ from_b))
        return held


def miss(one, held, wanted):
    """How far apart two transforms put a piece's rim, in its pixels."""
    rim = resample(one.outline, 20)
    return np.hypot(*(apply(held, rim) - apply(wanted, rim)).T).max()
