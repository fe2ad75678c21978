"""Simulated walls of every kind, read as the matcher reads real fragments."""

from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np
from scipy.spatial import KDTree

from recon.arrays import Array
from recon.core.fragment import Side
from recon.geometry.polylines import arc_lengths, centroid, resample
from recon.geometry.poses import Pose, as_complex, as_points, fit_pose
from recon.geometry.shapes import ring_of, solid
from recon.geometry.transforms import apply
from recon.ingest.describe.ornament import read_ornament
from recon.ingest.describe.sides import describe_sides
from recon.match.contour import FINE, STEP, Contour, trace
from recon.match.painting.motifs import Motifs, read_motifs
from recon.match.paintwork import Paintwork, read_paint
from recon.simulate import noise
from recon.simulate.dataset import FALLEN, Recipe, shatter, shatter_into_groups
from recon.simulate.fracture import Cracking
from recon.simulate.noise import bump, log_uniform, ripple
from recon.simulate.wear import LEVELS, Shard, Wear


@dataclass(frozen=True, eq=False)
class Wall:
    contours: list[Contour]
    paints: list[Paintwork]
    described: list[tuple[Motifs, tuple[Side, ...], Array]]  # the rest of what `make_rim` takes; may be empty
    poses: list[Pose]  # where each fragment belongs
    gaps: Array  # the usual one for each fragment; below zero where outlines were traced too large


PATCHES_APART = 100  # spans
_DISCOLOURING = ("chipping", "fading", "staining", "dirt", "grain", "soiling")
KINDS = {"tight": 0.15, "fresh": 0.07, "worn": 0.14, "eroded": 0.22, "ruined": 0.06, "buried": 0.32, "mixed": 0.04}


@dataclass(frozen=True)
class Camera:
    """The faults of a photograph and of its segmentation. Lengths are pixels."""

    noise: float
    softness: float
    bias: float  # outlines too large, or too small
    jitter: float
    flank: float  # how much of a fragment's side wall or shadow shows, on one side of it
    crumbs: float  # for each fragment
    distortion: float  # of scale and shape
    exposure: float  # spread of the logarithm, from one photograph to the next
    bevel: float  # light or shade along the very rim
    wobble: float = 0  # slow errors of an outline that still looks clean


def random_recipe(rng: np.random.Generator, kind: str) -> tuple[Recipe, Camera]:
    def between(low: float, high: float) -> float:
        return log_uniform(rng, low, high)

    often = partial(noise.often, rng)
    cracking = Cracking(
        rng.choice(["whole", "cells"], p=[0.75, 0.25]), between(0.04, 0.1), rng.uniform(0.55, 0.95), between(0.15, 0.6)
    )
    styles = {"ruined": [0, 0.05, 0.9, 0.05], "tight": [0.35, 0.05, 0.1, 0.5]}.get(kind, [0.08, 0.37, 0.15, 0.4])
    wear = Wear(staining=between(0.005, 0.08), dirt=between(0.003, 0.025), grain=often(0.65, 0.002, 0.02))
    camera = Camera(
        between(0.5, 2.5), rng.uniform(0.3, 1), rng.normal(0, 0.35), between(0.05, 0.4), 0, 0, between(5e-4, 4e-3), 0, 0
    )
    if kind == "buried":
        varied = {name: value * between(0.7, 1.3) for name, value in vars(LEVELS["buried"]).items()}
        wear = Wear(**varied | {"chipping": often(0.3, 0.005, 0.025), "grain": often(0.15, 0.002, 0.008)})
        cracking = replace(FALLEN, start=rng.choice(["whole", "cells"], p=[0.3, 0.7]), waviness=between(0.025, 0.06))
        cracking = replace(cracking, squareness=rng.uniform(0.1, 0.7))
        camera = replace(camera, crumbs=often(0.5, 0.1, 1), distortion=between(0.002, 0.015))
        style = rng.choice(["pompeian", "ornamented", "plain", "blank"], p=[0.74, 0.08, 0.05, 0.13])
        if style == "blank" and rng.random() < 0.7:  # outlines that someone has traced and filled in
            wear, camera = replace(wear, **dict.fromkeys(_DISCOLOURING, 0)), replace(camera, noise=0, jitter=0.05)
        size = rng.uniform(150, 210)
        return Recipe(wear=wear, styles=(style,), size=size, cracking=cracking, group_size=rng.uniform(5, 12)), camera
    if kind == "tight":
        start = rng.choice(["lattice", "cells"], p=[0.8, 0.2])
        cracking = Cracking(start, between(0.004, 0.04), 1.3, 0.2, often(0.95, 0.13, 0.26), between(0.03, 0.2))
    if kind in ("tight", "fresh"):
        wear = replace(wear, gap=often(0.6, 0.002, 0.012), blunting=between(0.002, 0.02), bites=often(0.4, 0.1, 0.6))
        camera = replace(
            camera, flank=often(0.7, 0.2, 2), crumbs=often(0.5, 0.1, 0.8), distortion=between(0.001, 0.016)
        )
        camera = replace(
            camera, exposure=often(0.5, 0.05, 0.3), bevel=often(0.7, 0.05, 0.4), wobble=often(0.6, 0.1, 0.5)
        )
    elif kind == "ruined":
        start = rng.choice(["whole", "cells", "lattice"], p=[0.3, 0.55, 0.15])
        cracking = Cracking(start, between(0.03, 0.08), rng.uniform(0.75, 1.2), between(0.4, 1), irregularity=0.5)
        wear = Wear(
            between(0.035, 0.075), between(0.12, 0.35), between(0.4, 0.8), between(0.01, 0.05), between(0.5, 2.5),
            often(0.4, 0.005, 0.02), between(0.08, 0.5), between(0.02, 0.07), between(0.06, 0.2), between(0.005, 0.035),
            often(0.8, 0.5, 4), often(0.2, 0.002, 0.01),
        )  # fmt: skip
        camera = replace(camera, crumbs=often(0.7, 0.1, 1), flank=often(0.5, 0.5, 3), bevel=often(0.4, 0.03, 0.2))
    else:
        gap = between(0.005, 0.025) if kind == "worn" else between(0.028, 0.07)
        wear = replace(
            wear, gap=gap, ragged=between(0.17, 0.5), uneven=between(0.05, 0.3), blunting=gap * between(0.04, 0.6)
        )
        wear = replace(
            wear, bites=often(0.4, 0.1, 1), chipping=gap * often(0.85, 0.4, 1.1), fading=often(0.2, 0.05, 0.4)
        )
    style = rng.choice(["blank", "plain", "ornamented", "figured"], p=styles)
    return Recipe(
        wear=wear, styles=(style,), missing=rng.uniform(0, 0.25), size=rng.uniform(150, 260), cracking=cracking
    ), camera


def make_wall(seed: int, with_sides: bool = False, kind: str | None = None) -> Wall:
    """Ruined and buried material comes as patches of several walls, laid far apart in one plane."""
    rng = np.random.default_rng(seed)
    kind = kind or rng.choice(list(KINDS), p=list(KINDS.values()))
    if kind == "mixed":
        kinds = rng.choice(["fresh", "worn"]), rng.choice(["eroded", "buried"])
        return _together(*(make_wall(int(rng.integers(2**20, 2**30)), with_sides, one) for one in kinds))
    recipe, camera = random_recipe(rng, kind)
    span = recipe.size * float(np.exp(rng.normal(0, 0.17)))
    exposures = np.exp(camera.exposure * rng.standard_normal(4))
    wall = Wall([], [], [], [], np.empty(0))
    for number, patch in enumerate(_patches(rng, recipe, kind)):
        for shard in patch:
            pixels = _photographed(rng, shard, camera, rng.choice(exposures))
            outline = _traced(rng, shard.outline, camera, recipe.size)
            centre = centroid(outline)
            warp = np.eye(2) + camera.distortion * (rng.normal() * np.eye(2) + rng.normal(0, 0.5, (2, 2)))
            local, placed = (outline - centre) @ warp / span, as_complex(apply(shard.to_wall, outline)) / span
            wall.contours.append(trace(local))
            wall.paints.append(read_paint(pixels, wall.contours[-1], complex(*centre), span))
            wall.poses.append(fit_pose(as_complex(local), placed + PATCHES_APART * number))
            if with_sides:
                along = arc_lengths(outline)
                motifs = read_motifs(read_ornament(pixels, outline), wall.contours[-1], complex(*centre), span)
                wall.described.append((motifs, describe_sides(pixels, outline), along[:-1] / along[-1]))
    gap = (recipe.wear.gap * recipe.size - 2 * camera.bias - 0.6 * camera.flank) / span
    return replace(wall, gaps=np.full(len(wall.poses), gap))


def _together(one: Wall, other: Wall) -> Wall:
    poses = one.poses + [Pose(pose.turn, pose.shift + 1000j) for pose in other.poses]
    lists = (one.contours + other.contours, one.paints + other.paints, one.described + other.described)
    return Wall(*lists, poses, np.append(one.gaps, other.gaps))


def _patches(rng: np.random.Generator, recipe: Recipe, kind: str) -> list[list[Shard]]:
    style = recipe.styles[0]
    if kind == "buried":
        walls = int(rng.integers(1, 4))
        return [patch for _ in range(walls) for patch in shatter_into_groups(rng, recipe, style, 42 // walls)]
    if kind == "ruined" and rng.random() < 0.8:
        return [shatter(rng, recipe, style, 26, 14) for _ in range(3)]
    return [shatter(rng, recipe, style, int(rng.integers(36, 60)))]


def _photographed(rng: np.random.Generator, shard: Shard, camera: Camera, exposure: float) -> Array:
    colour, alpha = cv2.GaussianBlur(shard.pixels[..., :3], (0, 0), camera.softness), shard.pixels[..., 3]
    light = np.full(alpha.shape, exposure, np.float32)
    if camera.bevel:
        slope = cv2.blur(alpha, (9, 9)).astype(np.float32) / 255
        light *= 1 + camera.bevel * (
            2 * (slope - np.roll(slope, rng.integers(-3, 4, 2), (0, 1))) + rng.normal() * (1 - slope)
        )
    speckle = camera.noise * rng.standard_normal(alpha.shape, np.float32)
    noisy = cv2.merge([cv2.add(channel * light, speckle, dtype=cv2.CV_8U) for channel in cv2.split(colour)])
    stored = cv2.imencode(".jpg", noisy[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(84, 98))])[1]
    return np.dstack([cv2.imdecode(stored, cv2.IMREAD_COLOR_RGB), alpha])


def _traced(rng: np.random.Generator, outline: Array, camera: Camera, size: float) -> Array:
    count = int(arc_lengths(outline)[-1] / 1.5)
    rim = as_complex(resample(outline, count))
    outward = -1j * np.exp(1j * np.angle(np.roll(rim, -3) - np.roll(rim, 3)))
    error = camera.bias + camera.jitter * (0.6 * ripple(rng, count, 1.5) + ripple(rng, count, 25))
    error += camera.flank * rng.uniform(0, 2) * np.maximum(0, (outward * np.exp(2j * np.pi * rng.random())).real)
    error += camera.wobble * np.exp(rng.normal(0, 0.6)) * ripple(rng, count, 12)
    for _ in range(rng.poisson(camera.crumbs)):
        error += size * rng.normal(0, 0.025) * bump(rng, count, size * rng.uniform(0.01, 0.05))
    return ring_of(solid(as_points(rim + outward * error)))


def true_mates(wall: Wall) -> tuple[Array, Array]:
    """For the samples of all fragments in a row: up to three facing samples each, and shares that sum to 1 or 0."""
    placed = list(zip(wall.contours, wall.poses, strict=True))
    normals = np.concatenate([pose.turn * contour.normals[::FINE] for contour, pose in placed])
    owner = np.repeat(np.arange(len(placed)), [len(contour) for contour in wall.contours])
    gap = wall.gaps[owner, None]
    points = np.concatenate([pose.move(contour.smooth[::FINE]) for contour, pose in placed]) + normals * gap[:, 0] / 2
    distances, near = KDTree(as_points(points)).query(as_points(points), k=9)
    across = points[near] - points[:, None]
    sideways = (across * np.conj(normals[:, None] - normals[near]) / 2).imag
    facing = (owner[near] != owner[:, None]) & ((normals[near] * np.conj(normals[:, None])).real < -0.6)
    shares = np.exp(-((sideways / (0.6 * STEP + 0.15 * gap)) ** 2) / 2) * facing * (distances < 0.03 + gap)
    best = np.argsort(-shares, axis=1)[:, :3]
    near, shares = np.take_along_axis(near, best, 1), np.take_along_axis(shares, best, 1)
    shares *= shares[:, :1] > 0.4
    return near, shares / (shares.sum(axis=1, keepdims=True) + 1e-9)
