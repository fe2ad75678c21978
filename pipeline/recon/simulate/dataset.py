"""A whole simulated find: walls painted, broken, worn, partly lost, photographed, and their truth."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from recon.arrays import Image, Matrix, Points
from recon.errors import ReconError
from recon.files.whole import write_whole
from recon.geometry.shapes import ring_of, solid
from recon.geometry.transforms import apply
from recon.running.progress import Progress, silent
from recon.simulate.fracture import Cracking, break_wall
from recon.simulate.old_photo import old_photograph
from recon.simulate.paint import paint_wall
from recon.simulate.patches import draw_ticks, surviving_patches
from recon.simulate.trays import Setup, photograph_trays
from recon.simulate.wear import LEVELS, Shard, Wear, cut_shard, wear_outline

TRUTH_FORMAT = 1
_SURVIVING = 0.3  # of a wall that is left in groups


# Fallen plaster breaks along straighter cracks, and into more unequal pieces, than the default.
FALLEN = Cracking("cells", waviness=0.035, smoothness=0.9, variety=1.2, squareness=0.5)


@dataclass(frozen=True)
class Recipe:
    fragments: int = 30  # broken off the walls, before any go missing
    wear: Wear = LEVELS["worn"]
    seed: int = 0
    styles: tuple[str, ...] = ("figured",)  # one wall for each
    missing: float = 0.0
    strays: int = 0  # further fragments, each from a wall of its own
    size: float = 240  # typical diameter in pixels
    px_per_mm: float = 5.0
    setup: Setup = field(default_factory=Setup)
    cracking: Cracking = field(default_factory=Cracking)
    picture: Image | None = None  # RGB, broken in place of each painted wall
    group_size: float | None = None  # the walls survive only as ragged groups of about this many
    ticks: bool = False  # conservators have marked the joins in pencil
    old_photo: bool = False  # of the first wall, from before it fell


def shatter(
    rng: np.random.Generator,
    recipe: Recipe,
    style: str,
    count: int,
    keep: int | None = None,
    walls: list[Image] | None = None,
) -> list[Shard]:
    """Break one wall into `count` fragments and wear those that are not missing, or a patch of `keep` of them.

    The whole painting is added to `walls`.
    """
    wall, rings = _broken_wall(rng, recipe, style, count, walls)
    kept = rng.permutation(len(rings))[: max(1, round(len(rings) * (1 - recipe.missing)))]
    if keep:
        centres = np.array([rings[index].mean(axis=0) for index in kept])
        kept = kept[np.argsort(np.hypot(*(centres - centres[0]).T))[:keep]]
    return _lifted(rng, recipe, wall, [rings[index] for index in kept])


def shatter_into_groups(
    rng: np.random.Generator, recipe: Recipe, style: str, count: int, walls: list[Image] | None = None
) -> list[list[Shard]]:
    """About `count` fragments of one wall, less the missing ones, by the groups in which they hang together."""
    if not recipe.group_size:
        return [shatter(rng, recipe, style, count, walls=walls)]
    wall, rings = _broken_wall(rng, recipe, style, max(12, round(count / _SURVIVING)), walls)
    patches = surviving_patches(rng, rings, recipe.size, round(count * (1 - recipe.missing)), recipe.group_size)
    return [_lifted(rng, recipe, wall, [rings[index] for index in patch]) for patch in patches]


def _broken_wall(
    rng: np.random.Generator, recipe: Recipe, style: str, count: int, walls: list[Image] | None
) -> tuple[Image, list[Points]]:
    aspect = rng.uniform(1, 1.6) if recipe.picture is None else recipe.picture.shape[1] / recipe.picture.shape[0]
    height = int(recipe.size * np.sqrt(count * np.pi / 4 / aspect))
    width = int(height * aspect)
    if recipe.picture is None:
        wall = paint_wall(rng, style, width, height, recipe.size)
    else:
        shrinking = width < recipe.picture.shape[1]
        wall = cv2.resize(
            recipe.picture, (width, height), interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_CUBIC
        )
    if walls is not None:
        walls.append(wall.copy())  # before any pencil has been on it
    return wall, break_wall(rng, width, height, count, recipe.cracking)


def _lifted(rng: np.random.Generator, recipe: Recipe, wall: Image, rings: list[Points]) -> list[Shard]:
    if recipe.ticks:
        draw_ticks(rng.spawn(1)[0], wall, rings, recipe.size)
    outlines = [wear_outline(rng, ring, recipe.size, recipe.wear) for ring in rings]
    brush = rng.integers(2) * np.pi / 2 if rng.random() < 0.7 else rng.uniform(0, np.pi)
    return [cut_shard(rng, wall, ring, recipe.size, recipe.wear, brush) for ring in outlines if ring is not None]


class Excavation(NamedTuple):
    finds: list[tuple[Shard, int | None]]  # each with the number of its group (None for a stray), shuffled
    wall: Image | None  # the first one whole, if an old photograph is wanted
    its_groups: int  # how many of the groups, from the first, come from that wall


def excavate(rng: np.random.Generator, recipe: Recipe, progress: Progress = silent) -> Excavation:
    groups: list[list[Shard]] = []
    first_wall: list[Image] = []
    pictured = 0
    for wall, share in enumerate(np.array_split(np.arange(recipe.fragments), len(recipe.styles))):
        progress("Breaking walls", wall, len(recipe.styles))
        if len(share):
            wanted = first_wall if recipe.old_photo and not wall else None
            groups += shatter_into_groups(rng, recipe, recipe.styles[wall], len(share), wanted)
            pictured = pictured or len(groups)
    finds: list[tuple[Shard, int | None]] = [(shard, number) for number, group in enumerate(groups) for shard in group]
    for stray in range(recipe.strays):
        finds += [
            (shard, None) for shard in shatter(rng, recipe, recipe.styles[stray % len(recipe.styles)], 24, keep=1)
        ]
    return Excavation([finds[index] for index in rng.permutation(len(finds))], next(iter(first_wall), None), pictured)


def write_set(folder: Path, recipe: Recipe, progress: Progress = silent) -> int:
    """Write `scans/` and `truth.json`, and return the number of fragments."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ReconError(f"{folder} already exists and is not an empty folder.", "Name a new folder for the set.")
    if recipe.setup.distance < 5 * recipe.setup.thickness:
        raise ReconError(
            "The camera would be among the fragments.", "Give a --distance of five times --thickness or more."
        )
    rng = np.random.default_rng(recipe.seed)
    finds, whole, its_groups = excavate(rng, recipe, progress)
    if not finds:
        raise ReconError("No fragment is left to photograph.", "Ask for more fragments or strays.")
    truth: list[dict] = []
    to_picture = None if whole is None else _write_old_photo(folder, whole, recipe)
    photos = photograph_trays(rng, [shard for shard, _ in finds], recipe.setup, recipe.size, recipe.px_per_mm)
    for number, photo in enumerate(photos, 1):
        progress("Photographing trays", len(truth), len(finds))
        name, pixels = f"tray_{number:03}.jpg", cv2.cvtColor(photo.pixels, cv2.COLOR_RGB2BGR)
        write_whole(folder / "scans" / name, cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 92])[1].tobytes())
        for index, to_photo in photo.placed.items():
            shard, wall = finds[index]
            truth.append(
                {
                    "id": f"f{index:05}",
                    "source": name,
                    "group": wall,
                    "outline": apply(to_photo, ring_of(solid(shard.outline).simplify(0.1))).round(2).tolist(),
                    "transform": (shard.to_wall @ np.linalg.inv(to_photo)).round(10).tolist(),
                }
            )
            if to_picture is not None:
                pictured = wall is not None and wall < its_groups
                truth[-1]["on_reference"] = (to_picture @ truth[-1]["transform"]).tolist() if pictured else None
    document = {
        "format": TRUTH_FORMAT,
        "px_per_mm": recipe.px_per_mm,
        "reach": seam_reach(recipe.wear),
        "fragments": truth,
    }
    write_whole(folder / "truth.json", json.dumps(document, separators=(",", ":")))
    return len(truth)


def _write_old_photo(folder: Path, wall: Image, recipe: Recipe) -> Matrix:
    picture, to_picture = old_photograph(np.random.default_rng([1, recipe.seed]), wall, recipe.size)
    write_whole(
        folder / "reference.jpg", cv2.imencode(".jpg", picture[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 88])[1].tobytes()
    )
    return to_picture


def seam_reach(wear: Wear) -> float:
    """The widest gap that still counts as a seam, as a share of the median diameter."""
    return round(0.02 + (1.6 if wear.wedging else 1.8) * wear.gap, 4)


def read_picture(path: Path) -> Image:
    content = np.fromfile(path, np.uint8)
    picture = cv2.imdecode(content, cv2.IMREAD_COLOR_RGB) if content.size else None
    if picture is None:
        raise ReconError(f"{path} cannot be read as a picture.", "Give a JPEG, PNG or TIFF file.")
    return picture
