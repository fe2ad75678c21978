"""From a simulated photo to what each network should learn from it."""

from dataclasses import dataclass

import cv2
import numpy as np

from models.outlines.photos import Shot
from models.outlines.room import SIDE
from recon.arrays import Array, Image, Points
from recon.core.pixel_kinds import Kind
from recon.geometry.polylines import diameter
from recon.geometry.poses import as_points
from recon.ingest.reduced import disc, sample
from recon.ingest.segment.backdrop import guess_backdrop, measure_backdrop
from recon.ingest.segment.band import DEPTH, STEPS_TO_A_DIAMETER, Band, rim_with_normals
from recon.simulate.noise import bump, log_uniform, often, ripple
from recon.simulate.photo.colours import coverage

CROP, FAR_CROP = 256, 128
_CORE_INSET = 2  # pixels of the scene network's picture


@dataclass(frozen=True, eq=False)
class SceneLesson:
    pixels: Image
    shares: Array  # at half the resolution, from 0 to 255: each kind, then the cores, then the narrows between faces
    backdrop: Array
    guess: Array  # the backdrop's colour, as a first look takes it


@dataclass(frozen=True, eq=False)
class EdgeLesson:
    pixels: Image
    edges: Array  # in each row, the columns at which the face and the side begin; NaN where out of sight
    shares: Array  # at half the resolution, from 0 to 255: this face, and any side
    backdrop: Array


def scene_lesson(rng: np.random.Generator, shot: Shot, far: bool) -> SceneLesson:
    """As a closer look sees the photo; or, if `far`, as the first one may."""
    wanted = log_uniform(rng, *(22, 60) if far else (55, 125) if rng.random() < 0.8 else (60, 260))
    side = 2 * round(np.clip(SIDE * wanted / shot.size, FAR_CROP if far else CROP, SIDE) / 2)
    faces = cv2.resize(shot.scene.faces, (side, side), interpolation=cv2.INTER_NEAREST_EXACT)
    core = (cv2.dilate(faces, disc(_CORE_INSET)) == cv2.erode(faces, disc(_CORE_INSET))) & (faces > 0)
    narrows = cv2.dilate(faces, disc(5)) > cv2.erode(np.where(faces, faces, np.uint16(60_000)), disc(5))
    masks = [*(shot.scene.kinds == kind for kind in Kind), core, narrows]
    shares = [cv2.resize(mask.view(np.uint8) * 255, (side // 2,) * 2, interpolation=cv2.INTER_AREA) for mask in masks]
    pixels = cv2.resize(shot.pixels, (side, side), interpolation=cv2.INTER_AREA)
    backdrop = measure_backdrop(pixels, *(shares[kind] / np.float32(255) for kind in (Kind.BACKDROP, Kind.FACE)))
    return SceneLesson(pixels, np.dstack(shares), backdrop, guess_backdrop(pixels))


def edge_lessons(rng: np.random.Generator, shot: Shot, backdrop: Array) -> list[EdgeLesson]:
    fragments = [slab for slab in shot.slabs if slab.is_fragment and diameter(slab.outline) > 0.25 * shot.size]
    sides = (shot.scene.kinds == Kind.SIDE).astype(np.float32)
    lessons = []
    for index in rng.permutation(len(fragments))[: 6 if shot.material == "plaster" else 3]:
        outline = fragments[index].outline
        step = np.sqrt(shot.size * diameter(outline)) / STEPS_TO_A_DIAMETER * log_uniform(rng, 0.8, 1.4)
        grid = Band.along(_misjudged(rng, outline, step, sides), step).grid
        grid = grid[: len(grid) // 2 * 2]
        corner = np.floor(outline.min(axis=0)) - 3
        face = coverage(tuple((np.ptp(outline, axis=0) + 8).astype(int)[::-1]), outline - corner)
        inside = sample(face, grid - complex(*corner))
        edge = _crossings(inside)
        spot = as_points(grid[np.arange(len(grid)), np.nan_to_num(edge).astype(int)])
        edge[((spot < 1) | (spot > SIDE - 2)).any(axis=1)] = np.nan
        if np.isfinite(edge).mean() > 0.6:
            side = sample(sides, grid)
            edges = np.column_stack([edge, edge - _side_widths(edge, inside, side)]).clip(0)
            shares = cv2.resize(np.dstack([inside, side]), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
            lessons.append(
                EdgeLesson(sample(shot.pixels, grid), edges, np.rint(255 * shares).astype(np.uint8), backdrop)
            )
    return lessons


def _misjudged(rng: np.random.Generator, outline: Points, step: float, sides: Array) -> Points:
    """An outline with the faults of a first look: wavering, bitten, swollen, or taking in some of the side."""
    rim, inward = rim_with_normals(outline, step, 2)
    count, scale = len(rim), log_uniform(rng, 0.5, 3.5)
    error = scale * (0.5 * rng.normal() + 0.6 * ripple(rng, count, 8) + ripple(rng, count, rng.uniform(20, 70)))
    for _ in range(rng.poisson(1.2)):
        error += rng.normal(0, 10) * bump(rng, count, log_uniform(rng, 10, 90))
    width = sample(sides, rim[:, None] - inward[:, None] * step * np.arange(20)).sum(axis=1)
    error -= np.convolve(np.tile(width, 3), np.hanning(25) / 12, "same")[count:-count] * np.clip(
        often(rng, 0.6, 0.3, 1.5) * (1 + 0.6 * ripple(rng, count, 50)), 0, 1
    )
    return as_points(rim + rim_with_normals(outline, step, 9)[1] * step * np.clip(error, -26, 22))


def _crossings(inside: Array) -> Array:
    """In each row, the way into the face that is nearest to the middle."""
    entering = (inside[:, :-1] < 0.5) & (inside[:, 1:] >= 0.5)
    column = np.where(entering, abs(np.arange(DEPTH - 1) - DEPTH / 2 + 1), np.inf).argmin(axis=1)
    before, after = (inside[np.arange(len(inside)), column + k] for k in (0, 1))
    exact = column + (0.5 - before) / np.maximum(after - before, 1e-3)
    return np.where(entering.any(axis=1), exact, np.nan).astype(np.float32)


def _side_widths(edge: Array, inside: Array, side: Array) -> Array:
    """In each row, how far the side reaches out from the edge without a break."""
    within = np.arange(DEPTH) > np.nan_to_num(edge)[:, None] + 1
    unbroken = np.cumprod((within | (inside + side > 0.4))[:, ::-1], axis=1)[:, ::-1]
    return (side * unbroken * ~within).sum(axis=1)
