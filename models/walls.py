"""Simulated walls of every kind, read as the matcher reads real fragments."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.spatial import KDTree

from recon.arrays import Array
from recon.fragment import Side
from recon.geometry.polylines import arc_lengths, centroid, resample
from recon.geometry.poses import Pose, as_complex, as_points, fit_pose
from recon.geometry.transforms import apply
from recon.ingest.sides import describe_sides
from recon.match.contour import FINE, STEP, Contour, trace
from recon.match.paintwork import Paintwork, read_paint
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.fracture import Cracking
from recon.simulate.noise import log_uniform, ripple
from recon.simulate.wear import Shard, Wear


@dataclass(frozen=True, eq=False)
class Wall:
    contours: list[Contour]
    paints: list[Paintwork]
    sides: list[tuple[tuple[Side, ...], Array]]  # with each outline vertex's share of the way round; may be empty
    poses: list[Pose]  # where each fragment belongs
    gap: float


def random_recipe(rng: np.random.Generator) -> Recipe:
    def between(low: float, high: float) -> float:
        return log_uniform(rng, low, high)

    def often(chance: float, low: float, high: float) -> float:
        return between(low, high) * (rng.random() < chance)

    kind = rng.choice(["tight", "fresh", "worn", "eroded", "ruined"], p=[0.1, 0.08, 0.2, 0.3, 0.32])
    cracking = Cracking(
        start=rng.choice(["whole", "cells"], p=[0.35, 0.65] if kind == "ruined" else [0.75, 0.25]),
        waviness=between(0.04, 0.1),
        smoothness=rng.uniform(0.65, 1.1) if kind == "ruined" else rng.uniform(0.55, 0.95),
        variety=between(0.3, 0.9) if kind == "ruined" else between(0.15, 0.6),
    )
    styles = {"ruined": [0.04, 0.11, 0.75, 0.1], "tight": [0.4, 0.05, 0.05, 0.5]}.get(kind, [0.08, 0.37, 0.15, 0.4])
    style = rng.choice(["blank", "plain", "ornamented", "figured"], p=styles)
    wear = Wear(staining=between(0.005, 0.08), dirt=between(0.003, 0.025), grain=often(0.65, 0.002, 0.02))
    if kind == "tight":
        start = rng.choice(["lattice", "cells"], p=[0.8, 0.2])
        cracking = Cracking(start, between(0.004, 0.04), 1.3, 0.2, often(0.9, 0.13, 0.26), between(0.04, 0.2))
    if kind in ("tight", "fresh"):
        wear = replace(wear, gap=often(0.6, 0.002, 0.012), blunting=between(0.002, 0.02), bites=often(0.3, 0.1, 0.6))
    elif kind == "ruined":
        wear = Wear(
            between(0.03, 0.075), between(0.08, 0.33), between(0.3, 0.65), between(0.01, 0.05), between(0.3, 2),
            often(0.4, 0.005, 0.025), between(0.1, 0.6), between(0.02, 0.09), between(0.01, 0.05), often(0.8, 0.5, 4),
            often(0.3, 0.002, 0.01),
        )  # fmt: skip
    else:
        gap = between(0.005, 0.025) if kind == "worn" else between(0.025, 0.06)
        wear = replace(
            wear, gap=gap, ragged=between(0.2, 0.55), uneven=between(0.05, 0.3), blunting=gap * between(0.1, 0.6)
        )
        wear = replace(
            wear, bites=often(0.4, 0.1, 1), chipping=gap * often(0.85, 0.4, 1.1), fading=often(0.2, 0.05, 0.4)
        )
    size = rng.uniform(150, 280)
    return Recipe(wear=wear, styles=(style,), missing=rng.uniform(0, 0.25), size=size, cracking=cracking)


def make_wall(seed: int, with_sides: bool = False) -> Wall:
    rng = np.random.default_rng(seed)
    recipe = random_recipe(rng)
    shards = shatter(rng, recipe, recipe.styles[0], int(rng.integers(36, 60)))
    span = recipe.size * float(np.exp(rng.normal(0, 0.17)))
    bias, jitter = rng.normal(0, 0.35), log_uniform(rng, 0.05, 0.4)
    distortion = log_uniform(rng, 0.0005, 0.012 if recipe.cracking.meander else 0.004)
    noise, softness = log_uniform(rng, 0.5, 2.5), rng.uniform(0.3, 1.0)
    wall = Wall([], [], [], [], max(0, recipe.wear.gap * recipe.size - 2 * bias) / span)
    for shard in shards:
        pixels = _photographed(rng, shard, noise, softness)
        outline = _traced(rng, shard.outline, bias, jitter)
        centre = centroid(outline)
        local = (outline - centre) @ (np.eye(2) + distortion * (rng.normal() * np.eye(2) + rng.normal(0, 0.5, (2, 2))))
        wall.contours.append(trace(local / span))
        wall.paints.append(read_paint(pixels, wall.contours[-1], complex(*centre), span))
        wall.poses.append(fit_pose(as_complex(local) / span, as_complex(apply(shard.to_wall, outline)) / span))
        if with_sides:
            along = arc_lengths(outline)
            wall.sides.append((describe_sides(pixels, outline), along[:-1] / along[-1]))
    return wall


def _photographed(rng: np.random.Generator, shard: Shard, noise: float, softness: float) -> Array:
    colour = cv2.GaussianBlur(shard.pixels[..., :3], (0, 0), softness)
    speckle = noise * rng.standard_normal(colour.shape[:2], np.float32)
    noisy = cv2.merge([cv2.add(channel, speckle, dtype=cv2.CV_8U) for channel in cv2.split(colour)])
    stored = cv2.imencode(".jpg", noisy[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(84, 98))])[1]
    return np.dstack([cv2.imdecode(stored, cv2.IMREAD_COLOR_RGB), shard.pixels[..., 3]])


def _traced(rng: np.random.Generator, outline: Array, bias: float, jitter: float) -> Array:
    """With the errors of segmentation, in pixels."""
    rim = as_complex(resample(outline, int(arc_lengths(outline)[-1] / 1.5)))
    outward = -1j * np.exp(1j * np.angle(np.roll(rim, -2) - np.roll(rim, 2)))
    return as_points(rim + outward * (bias + jitter * (0.6 * ripple(rng, len(rim), 1.5) + ripple(rng, len(rim), 25))))


def true_mates(wall: Wall) -> tuple[Array, Array]:
    """For the samples of all fragments in a row: up to three facing samples each, and shares that sum to 1 or 0."""
    placed = list(zip(wall.contours, wall.poses, strict=True))
    normals = np.concatenate([pose.turn * contour.normals[::FINE] for contour, pose in placed])
    points = np.concatenate([pose.move(contour.smooth[::FINE]) for contour, pose in placed]) + normals * wall.gap / 2
    owner = np.repeat(np.arange(len(placed)), [len(contour) for contour in wall.contours])
    distances, near = KDTree(as_points(points)).query(as_points(points), k=9)
    across = points[near] - points[:, None]
    sideways = (across * np.conj(normals[:, None] - normals[near]) / 2).imag
    facing = (owner[near] != owner[:, None]) & ((normals[near] * np.conj(normals[:, None])).real < -0.6)
    shares = np.exp(-((sideways / (0.6 * STEP + 0.15 * wall.gap)) ** 2) / 2) * facing * (distances < 0.03 + wall.gap)
    best = np.argsort(-shares, axis=1)[:, :3]
    near, shares = np.take_along_axis(near, best, 1), np.take_along_axis(shares, best, 1)
    shares *= shares[:, :1] > 0.4
    return near, shares / (shares.sum(axis=1, keepdims=True) + 1e-9)
