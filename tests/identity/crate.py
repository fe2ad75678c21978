"""A crate of pieces that can be laid on trays and photographed again, and that knows where each one lay."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np
import shapely
from PIL import Image
from shapely.ops import split

from recon.actions.correct.inventory import import_inventory
from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.upkeep.notices import find_notices
from recon.geometry.polylines import centroid, resample
from recon.geometry.shapes import largest_part, ring_of, solid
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
    original: "Piece | None" = None  # where this is only another look of that piece
    whole: "Piece | None" = None  # where it has broken off that piece, whose frame it keeps


def paint(seed, plain=False):
    rng, shape = np.random.default_rng(seed), (300, 300)
    pattern = 0 if plain else 0.1 * cloud(rng, shape, 20) + 0.05 * cloud(rng, shape, 3)
    return np.float32(PAINTS[[0, 1, 2, 3, 5][seed % 5]]) * (1 + pattern + np.zeros(shape))[..., None].astype(np.float32)


@cache
def piece(seed, plain=False):
    return Piece(shard(np.random.default_rng(seed), 0, 0, RADIUS), paint(seed, plain))


def muddy(one):
    mud = 1 + 0.15 * cloud(np.random.default_rng(len(one.outline) + int(one.paint[0, 0, 0])), (300, 300), 6)
    return replace(one, paint=np.float32((120, 95, 70)) * np.float32(mud)[..., None], original=one.original or one)


def bitten(one, seed=0):
    """As ingest may trace a real piece: a fifth of its face is taken for broken side."""
    x, y = one.outline[7 * seed % len(one.outline)]
    left = largest_part(solid(one.outline).difference(shapely.Point(x, y).buffer(0.55 * RADIUS)))
    return replace(one, outline=ring_of(left), original=one)


def halves(one):
    crack = np.column_stack([np.random.default_rng(0).normal(0, 1.5, 25), np.linspace(-100, 100, 25)])
    parts = sorted(split(solid(one.outline), shapely.LineString(crack)).geoms, key=lambda part: -part.area)[:2]
    parts.sort(key=lambda part: part.centroid.x)
    return [Piece(ring_of(part), one.paint, whole=one.original or one) for part in parts]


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


def _draw(tray, mask, one, place):
    """Only round the piece, since drawing on the whole tray is slow."""
    outline = apply(place, one.outline)
    low = np.maximum(outline.min(axis=0) - 25, 0).astype(int)
    high = np.minimum(outline.max(axis=0) + 25, mask.shape[::-1]).astype(int)
    window, size = np.s_[low[1] : high[1], low[0] : high[0]], tuple((high - low).tolist())
    near = Tray(size=(1, 1))
    near.pixels = tray.pixels[window].copy()
    cover = near.lay(outline - low, (190, 180, 165)).cover(outline - low)
    if np.linalg.det(place) > 0:
        to_window = translation(*-low) @ place @ translation(-150, -150)
        face = cv2.warpAffine(one.paint, to_window[:2], size, flags=cv2.INTER_CUBIC)
        near.pixels += (face - near.pixels) * cover[..., None]
    tray.pixels[window] = near.pixels
    mask[window] += cover


class Crate:
    def __init__(self, folder, cut_out=False):
        """With `cut_out`, photos are PNG files on transparency, which ingest takes far faster than it traces one."""
        self.scans, self.project, self.cut_out = folder / "scans", folder / "project", cut_out
        self.shots = {}  # by the file's digest: each piece's frame to the photo's pixels

    def photograph(self, name, places, zoom=1.0, gain=1.0, shift=0, exact=False):
        """A mirrored place shows the plain back. An `exact` photo comes with a mask."""
        places = {one: translation(shift, shift) @ scaling(zoom) @ place for one, place in places.items()}
        far = np.max([apply(place, one.outline).max(axis=0) for one, place in places.items()], axis=0)
        size = tuple(np.maximum(far + 45 * zoom, (520 * zoom, 370 * zoom)).astype(int).tolist())
        tray, mask, path = Tray(size=size), np.zeros(size[::-1], np.float32), self.scans / name
        for one, place in places.items():
            _draw(tray, mask, one, place)
        mask = np.uint8(255 * mask.clip(0, 1))
        if self.cut_out:
            self.scans.mkdir(exist_ok=True)
            Image.fromarray(np.dstack([tray.photo(gain), mask])).save(path, compress_level=1)
        else:
            tray.save(path, gain=gain)
        if exact:
            Image.fromarray(mask).save(path.with_suffix(".mask.png"))
        self.note_shot(path, places)
        return path

    def note_shot(self, path, places):
        self.shots[hashlib.sha256(path.read_bytes()).hexdigest()] = places

    def ingest(self, **options):
        return ingest([self.scans], self.project, IngestOptions(**options))

    def fragments(self):
        return Project.open(self.project).fragments()

    def ids(self):
        return [fragment.id for fragment in self.fragments()]

    def notices(self):
        return find_notices(Project.open(self.project))

    def questions(self):
        with Project.open(self.project).catalogue() as catalogue:
            return [(one.one, one.other) for one in catalogue.questions()]

    def seen(self):
        """For each fragment's id: the piece that it shows, and that piece's frame to its source pixels."""
        project, found = Project.open(self.project), {}
        contents = {photo.key: photo.content for photo in project.photos(with_objects=False)}
        with project.catalogue() as catalogue:
            fragments = catalogue.fragments(bare=True)
        for fragment in fragments:
            middle = centroid(fragment.outline)
            one, place = min(
                self.shots[contents[fragment.in_use.photo]].items(),
                key=lambda entry, middle=middle: np.hypot(*centroid(apply(entry[1], entry[0].outline)) - middle),
            )
            found[fragment.id] = one.original or one, place
        return found

    def id_of(self, one, seen=None):
        (name,) = (name for name, (shown, _) in (seen or self.seen()).items() if shown is one)
        return name

    def number_all(self):
        """Returns each piece's number."""
        seen, table = self.seen(), self.project.parent / "numbers.csv"
        table.write_text("fragment,inventory\n" + "".join(f"{name},INV {n}\n" for n, name in enumerate(seen, 1)))
        import_inventory(self.project, table)
        return {one: f"INV {n}" for n, (one, _) in enumerate(seen.values(), 1)}

    def numbers(self):
        seen = self.seen()
        return {seen[fragment.id][0]: fragment.inventory for fragment in self.fragments()}

    def accept(self, a, b, b_to_a):
        """`b_to_a` is between the pieces' own frames."""
        seen = self.seen()
        names = self.id_of(a, seen), self.id_of(b, seen)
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
