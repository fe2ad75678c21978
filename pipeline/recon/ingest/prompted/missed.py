"""Tracing a fragment that ingest missed. The networks look again from close by; failing that, colours decide."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from recon.arrays import Array, Image
from recon.geometry.shapes import largest_part, solid
from recon.ingest.prompted.colours import UNLIKE, Window, crop, span_of
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.segment.steps import detect

FITS = 0.45  # how well a box must fit a shape to mean it
_REACHES = (1.3, 0.45, 0.15, 3.5, 9.0)  # from a tap to the edge of each look, in spans of the usual fragment
_LEAST_REACH = 16  # pixels
_LEAST_BACKDROP = 0.1  # its share of a look
_SHARED = 0.25  # of the smaller of two shapes; more than this is no mere touch
_LEAST_CONTRAST = 4  # 8-bit levels between a thing and what is round it


def trace_missed(
    rgb: Image, prompt: Prompt, known: Sequence[shapely.Polygon], hint: shapely.Polygon | None
) -> shapely.Polygon | None:
    """The face that the prompt means, apart from the `known` fragments with their sides.

    The `hint` is a thing that was set aside there, whose size saves searching.
    """
    if prompt.is_box:
        face = _by_networks(rgb, prompt, _round_box(prompt), known) or _by_colours_in_box(rgb, prompt, known)
    else:
        at_hint = hint and _by_networks(rgb, prompt, _round_box(Prompt(hint.envelope)), known)
        face = at_hint or _at_tap(rgb, prompt, known)
    return face and (largest_part(face.difference(shapely.union_all(known))) or None)


def _at_tap(rgb: Image, tap: Prompt, known: Sequence[shapely.Polygon]) -> shapely.Polygon | None:
    backdrop = _backdrop_near(rgb, tap, known)
    looks = list(_looks_round(rgb, tap, known, backdrop))
    for look in looks:
        if rough := _by_networks(rgb, tap, look, known):
            box = Prompt(rough.envelope)  # now that its size is known, it is seen at its best
            closer = _by_networks(rgb, box, _round_box(box), known)
            return closer if closer and closer.area > 0.85 * rough.area else rough
    widest_first = sorted(looks, key=lambda look: -look.area)
    return next(filter(None, (_by_colours_at_tap(rgb, tap, look, known, backdrop) for look in widest_first[-3:])), None)


def _round_box(box: Prompt) -> shapely.Polygon:
    return box.place.buffer(0.5 * span_of(box.place)).envelope


def _backdrop_near(rgb: Image, tap: Prompt, known: Sequence[shapely.Polygon]) -> Array:
    """Its colour round the nearest fragments, or else over the whole photo."""
    rings = [one.buffer(0.15 * span_of(one)).exterior for one in sorted(known, key=tap.place.distance)[:4]]
    if not rings:
        return np.median(rgb[::8, ::8].reshape(-1, 3), axis=0)
    points = shapely.line_interpolate_point(np.array(rings)[:, None], np.linspace(0, 1, 60), normalized=True)
    columns, rows = np.clip(shapely.get_coordinates(points), 0, np.array(rgb.shape[1::-1]) - 1).astype(int).T
    return np.median(rgb[rows, columns], axis=0)


def _looks_round(
    rgb: Image, tap: Prompt, known: Sequence[shapely.Polygon], backdrop: Array
) -> Iterator[shapely.Polygon]:
    """The likeliest first. One that shows no backdrop lies within a face, where a motif would pass for a piece."""
    longer = max(rgb.shape)
    usual = np.median([span_of(one) for one in known]) if known else longer / 5
    spot = crop(rgb, tap.place.buffer(3))[0].mean(axis=(0, 1))
    # The widest looks are slow, and a tap on bare backdrop would try them all.
    for reach in usual * np.array(_REACHES if np.abs(spot - backdrop).max() > UNLIKE / 3 else _REACHES[:3]):
        look = tap.place.buffer(max(reach, _LEAST_REACH)).envelope
        near = np.abs(Window.of(rgb, look).pixels - backdrop).max(axis=2) < UNLIKE
        if near.mean() > _LEAST_BACKDROP or reach > longer / 2:
            yield look
        if reach > longer:
            return


def _by_networks(
    rgb: Image, prompt: Prompt, look: shapely.Polygon, known: Sequence[shapely.Polygon]
) -> shapely.Polygon | None:
    part, corner = crop(rgb, look)
    fitting = []
    for found in detect(part, None).objects:
        face = solid(found.outline + corner)
        body = face if found.body is None else solid(found.body + corner)
        fit = max(prompt.fit(face), prompt.fit(body))
        if not found.set_aside and fit > FITS and _is_whole(face, look) and _is_apart(face, known):
            fitting.append((fit, face))
    return max(fitting, key=lambda one: one[0])[1] if fitting else None


def _is_whole(shape: shapely.Polygon, look: shapely.Polygon) -> bool:
    return bool(look.buffer(-0.02 * span_of(look) - 1).contains(shape))


def _is_apart(shape: shapely.Polygon, known: Sequence[shapely.Polygon]) -> bool:
    return all(shape.intersection(one).area < _SHARED * min(shape.area, one.area) for one in known)


def _by_colours_in_box(rgb: Image, box: Prompt, known: Sequence[shapely.Polygon]) -> shapely.Polygon | None:
    span = span_of(box.place)
    window = Window.of(rgb, box.place.buffer(0.2 * span))
    taken, inside = window.mask(shapely.union_all(known)), window.mask(box.place)
    middle = window.mask(box.place.centroid.buffer(0.04 * span)) & ~taken
    likely = inside & window.unlike(window.colour_of(~inside & ~taken), middle)
    shapes = window.part(middle & likely, likely, taken | ~window.mask(box.place.buffer(0.04 * span)))
    best = max(shapes, key=box.fit, default=None)
    return best if best and box.fit(best) > FITS / 2 and _stands_out(window, best) else None


def _by_colours_at_tap(
    rgb: Image, tap: Prompt, look: shapely.Polygon, known: Sequence[shapely.Polygon], backdrop: Array
) -> shapely.Polygon | None:
    window = Window.of(rgb, look)
    taken, spot = window.mask(shapely.union_all(known)), window.mask(tap.place.buffer(2.5 / window.zoom))
    shape = next(filter(tap.fit, window.part(spot, window.unlike(backdrop, spot), taken)), None)
    if shape is None or shape.area < max((12 / window.zoom) ** 2, 0.6 * shape.convex_hull.area):
        return None  # only the spot itself, or a straggle of grain
    return shape if _is_whole(shape, look) and _stands_out(window, shape) else None


def _stands_out(window: Window, shape: shapely.Polygon) -> bool:
    """GrabCut gives an answer on bare backdrop too."""
    depth = 4 / window.zoom
    rims = window.mask(shape.difference(shape.buffer(-depth))), window.mask(shape.buffer(depth).difference(shape))
    if not all(rim.any() for rim in rims):
        return False
    inner, outer = (np.quantile(window.pixels[rim], [0.25, 0.5, 0.75], axis=0) for rim in rims)
    return bool(np.abs(inner - outer).max() >= _LEAST_CONTRAST)
