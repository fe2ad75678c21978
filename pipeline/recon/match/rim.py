"""Everything that matching knows of one fragment, and many such rims packed for the compiled kernels."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import accumulate

import numpy as np

from recon.arrays import Array, Image, Points
from recon.core.fragment import Side
from recon.core.ornament import Ornament
from recon.geometry.polylines import arc_lengths, centroid
from recon.match.bank import WIDE_GAP, Bank, Shapes, Surfaces
from recon.match.contour import FINE, Contour, trace, turning
from recon.match.encoder import Encoding, encode
from recon.match.painting.motifs import EXIT, Motifs, read_motifs
from recon.match.painting.ticks import without_ticks
from recon.match.paintwork import Paintwork, read_paint
from recon.match.score.cues import TRAITS


@dataclass(frozen=True, eq=False)
class Rim:
    contour: Contour
    paint: Paintwork
    encoding: Encoding
    motifs: Motifs
    side_colours: Array  # (n, 3): the Lab profile of its side, at each sample
    side_textures: Array  # (n, bins): the texture histogram of its side


def read_rim(
    cutout: Image, outline: Points, sides: Sequence[Side], ornament: Ornament, px_per_span: float, ticks: bool = False
) -> Rim:
    """`outline` is in the cut-out's pixels. With `ticks`, pencil marks count as paint."""
    centre, along = centroid(outline), arc_lengths(outline)
    contour = trace((outline - centre) / px_per_span)
    paint = read_paint(cutout if ticks else without_ticks(cutout, px_per_span), contour, complex(*centre), px_per_span)
    motifs = read_motifs(ornament, contour, complex(*centre), px_per_span)
    return make_rim(contour, paint, motifs, sides, along[:-1] / along[-1])


def make_rim(contour: Contour, paint: Paintwork, motifs: Motifs, sides: Sequence[Side], vertex_along: Array) -> Rim:
    """`vertex_along` is each outline vertex's share of the way round."""
    colours = np.zeros((len(contour), 3), np.float32)
    textures = np.zeros((len(contour), len(sides[0].texture)), np.float32)
    for side in sides:
        start = vertex_along[side.start]
        share = (contour.along - start) % 1 / ((vertex_along[side.end] - start) % 1 or 1)
        on_side = share <= 1
        colours[on_side] = side.colour[np.round(share[on_side] * (len(side.colour) - 1)).astype(int)]
        textures[on_side] = side.texture
    return Rim(contour, paint, encode(contour, paint), motifs, colours, textures)


def joined(arrays: Sequence[Array], kind: type = np.float32) -> Array:
    """End to end; with no copy where `pooled` has laid them so already."""
    pool = arrays[0].base
    if isinstance(pool, np.ndarray) and pool.dtype == kind and pool.size == sum(array.size for array in arrays):
        offsets = [array.ctypes.data - pool.ctypes.data for array in arrays]
        if offsets == [0, *accumulate(array.nbytes for array in arrays[:-1])]:
            return pool.reshape(-1, *arrays[0].shape[1:])
    return np.ascontiguousarray(np.concatenate(arrays, dtype=kind))


def pooled(records: Iterable[Mapping[str, Array]]) -> list[Rim]:
    """As `from_arrays`, with the large arrays of all the rims in one pool for each name, which a bank can share.

    They are pooled as they come, since memory that was taken in many small pieces is not given back.
    """
    buffers, small, shapes, kinds = {name: bytearray() for name in _POOLED}, [], [], {}
    for record in records:
        small.append({name: array for name, array in record.items() if name not in buffers})
        shapes.append([record[name].shape for name in _POOLED])
        for name in _POOLED:
            buffers[name] += record[name].tobytes()
            kinds[name] = record[name].dtype
    for column, name in enumerate(kinds):
        pool, first = np.frombuffer(buffers[name], kinds[name]), 0
        for arrays, own in zip(small, shapes, strict=True):
            arrays[name] = pool[first : first + math.prod(own[column])].reshape(own[column])
            first += arrays[name].size
    return list(map(from_arrays, small))


def pack(rims: Sequence[Rim], gaps: Array | float, outlines_only: bool = False) -> Bank:
    """`gaps` are the usual widths, for each rim or for all. Below zero, an outline is shrunk to close it."""
    contours, paints, gaps = [rim.contour for rim in rims], [rim.paint for rim in rims], np.zeros(len(rims)) + gaps

    normals = joined([contour.normals for contour in contours], np.complex64)
    exits = [
        rim.motifs.exits[: None if gap >= WIDE_GAP and not outlines_only else 0]
        for rim, gap in zip(rims, gaps, strict=True)
    ]
    points = joined([contour.points for contour in contours], np.complex64)
    if gaps.min() < 0:
        shrunk = np.repeat(np.minimum(gaps, 0) / 2, [len(contour.points) for contour in contours]).astype(np.float32)
        points = points + shrunk * normals
    shapes = Shapes(
        start=np.cumsum([0] + [len(contour) for contour in contours]),
        points=points,
        normals=normals,
        turning=joined([turning(contour.smooth[::FINE], 3) for contour in contours]),
        grids=joined([contour.grid.ravel() for contour in contours], np.int32),
        grid_start=np.cumsum([0] + [contour.grid.size for contour in contours]),
        grid_columns=np.array([contour.grid.shape[1] for contour in contours]),
        origin=np.array([contour.origin for contour in contours], complex),
        radius=np.array([abs(contour.points).max() for contour in contours], float),
        size=np.array([contour.size for contour in contours], float),
        exits=np.concatenate(exits, dtype=EXIT),
        exit_start=np.cumsum([0, *map(len, exits)]),
        gaps=np.maximum(gaps, 0.0),
        excess=np.maximum(-gaps, 0.0),
    )
    surfaces = Surfaces(
        smooth=joined([contour.smooth for contour in contours], np.complex64),
        colours=joined([paint.colours for paint in paints]),
        lines=joined([paint.lines for paint in paints], np.complex64),
        slopes=joined([paint.slopes for paint in paints]),
        codes=joined([rim.encoding.codes for rim in rims]),
        commonness=joined([rim.encoding.commonness for rim in rims]),
        side_colours=joined([rim.side_colours for rim in rims]),
        side_textures=joined([rim.side_textures for rim in rims]),
        ground=np.array([paint.ground for paint in paints], np.float32),
        contrast=np.array([paint.contrast for paint in paints], np.float32),
        headings=np.array([paint.headings for paint in paints], np.complex64),
        traits=np.array([rim.motifs.traits for rim in rims], TRAITS),
    )
    return Bank(shapes, surfaces)


_PARTS = {"contour": Contour, "paint": Paintwork, "encoding": Encoding, "motifs": Motifs}
_POOLED = (
    "contour.points", "contour.smooth", "contour.normals", "contour.grid", "paint.colours", "paint.lines",
    "paint.slopes", "encoding.codes", "encoding.commonness", "side_colours", "side_textures",
)  # fmt: skip


def as_arrays(rim: Rim) -> dict[str, Array]:
    """For storing."""
    inner = {f"{part}.{name}": np.asarray(value) for part in _PARTS for name, value in vars(getattr(rim, part)).items()}
    return {"side_colours": rim.side_colours, "side_textures": rim.side_textures, **inner}


def from_arrays(arrays: Mapping[str, Array]) -> Rim:
    parts = {part: kind(*(arrays[f"{part}.{f.name}"][()] for f in fields(kind))) for part, kind in _PARTS.items()}
    return Rim(**parts, side_colours=arrays["side_colours"], side_textures=arrays["side_textures"])
