"""Putting slabs on a backdrop under a light, and keeping note of what each pixel shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.core.pixel_kinds import Kind
from recon.geometry.polylines import diameter
from recon.geometry.transforms import translation
from recon.simulate.photo.camera import Viewpoint
from recon.simulate.photo.colours import blurred, cover, coverage, drawn, lighten
from recon.simulate.photo.finishes import apply_finish
from recon.simulate.photo.light import Light
from recon.simulate.photo.slabs import Slab, draw_side, side_layers

_IN_SHADOW = 0.75  # share of the light


@dataclass(frozen=True, eq=False)
class Scene:
    picture: Array  # float32 RGB, before the camera's faults
    kinds: Array  # a `Kind` for each pixel
    faces: Array  # 1 plus the index of the fragment whose face a pixel shows, or else 0


def compose(rng: np.random.Generator, backdrop: Array, slabs: Sequence[Slab], view: Viewpoint, light: Light) -> Scene:
    """Draws onto the backdrop."""
    layers = [side_layers(rng, slab, view) for slab in slabs]
    prisms = []
    for slab, rings in zip(slabs, layers, strict=True):
        middle = len(rings) // 2
        footprint = view.lowered(rings[middle], slab.top - slab.thickness * middle / (len(rings) - 1), 0)
        prisms.append((footprint[::2], slab.lift, slab.top))
    reaching = light.on_table(backdrop.shape, prisms)
    level = cv2.pow(reaching, light.contrast)
    light.deepen(backdrop, reaching)
    backdrop *= cv2.merge([level * (1 + np.float32(tint - 1) * (1 - reaching)) for tint in light.shade_tint])
    kinds = np.where(reaching < _IN_SHADOW, np.uint8(Kind.SHADOW), np.uint8(Kind.BACKDROP))
    scene = Scene(backdrop, kinds, np.zeros(kinds.shape, np.uint16))
    for slab, rings in zip(slabs, layers, strict=True):
        if slab.thickness:
            _lay_side(rng, scene, slab, rings, light)
    _darken_crevices(rng, scene, slabs)
    for number, slab in enumerate(slabs, 1):
        _lay_face(rng, scene, slab, number, light)
    return scene


def _darken_crevices(rng: np.random.Generator, scene: Scene, slabs: Sequence[Slab]) -> None:
    """Little light gets down between two things that lie close together."""
    depth = max((slab.thickness for slab in slabs), default=0)
    if depth > 2:
        covered = blurred(drawn(scene.kinds.shape, [slab.outline for slab in slabs]), min(12.0, 0.25 * depth + 1))
        lighten(scene.picture, 1 - rng.uniform(0.3, 0.9) * np.clip(3 * covered - 1.7, 0, 1))


def _window(scene: Scene, points: Points) -> tuple[tuple[slice, slice], Array, tuple[int, ...]]:
    """The part of the scene round some points, its top left, and its shape."""
    size = scene.kinds.shape[::-1]
    low = np.clip(points.min(axis=0) - 5, 0, size).astype(int)
    high = np.clip(points.max(axis=0) + 6, 0, size).astype(int)
    return np.s_[low[1] : high[1], low[0] : high[0]], low, tuple((high - low)[::-1].tolist())


def _lay_side(rng: np.random.Generator, scene: Scene, slab: Slab, layers: list[Points], light: Light) -> None:
    window, corner, shape = _window(scene, np.vstack(layers))
    if min(shape) > 2:
        picture, share = draw_side(rng, slab, [ring - corner for ring in layers], shape, light)
        cover(scene.picture[window], picture, share)
        scene.kinds[window][share > 0.5] = Kind.SIDE if slab.is_fragment else Kind.CLUTTER


def _lay_face(rng: np.random.Generator, scene: Scene, slab: Slab, number: int, light: Light) -> None:
    window, corner, shape = _window(scene, slab.outline)
    if min(shape) <= 2:
        return
    move = (translation(*-corner) @ slab.to_photo)[:2]
    face = cv2.warpAffine(slab.paint, move, shape[::-1], flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
    face, share = face.astype(np.float32), coverage(shape, slab.outline - corner)
    apply_finish(rng, slab.finish, face, share, diameter(slab.outline), slab.mortar.colour, light)
    cover(scene.picture[window], face, share)
    scene.kinds[window][share > 0.5] = Kind.FACE if slab.is_fragment else Kind.CLUTTER
    scene.faces[window][share > 0.5] = number * slab.is_fragment
