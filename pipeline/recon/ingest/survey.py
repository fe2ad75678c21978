"""The steps from a decoded photo to its objects, scale and lighting."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Array
from recon.geometry.polylines import signed_area
from recon.ingest.colour_card import card_gains
from recon.ingest.detection import DOUBTFUL_RIM, Detection, detect
from recon.ingest.exposure import read_lighting
from recon.ingest.marker_sheet import SheetView, find_sheet
from recon.ingest.outlines import mask_outlines, tidy
from recon.ingest.printed import Face, find_patches
from recon.ingest.records import Lighting, Photo, PhotoObject, Scale, Settings, Survey
from recon.ingest.reduced import Reduced
from recon.ingest.scale_bar import Bar
from recon.ingest.sorting import COLOUR_CARD, SPECK, SURROUNDINGS, sort_objects

UNCERTAIN = "part of the outline is uncertain"
STAIN = "stain or shadow"
_MOST_SPECKS = 30
_BENT_SHEET_MM = 0.6


def survey_photo(photo: Photo, settings: Settings, mask: Array | None = None) -> Survey:
    """A user's `mask` alone says what the fragments are; the photo still gives the scale and the lighting."""
    size = photo.rgb.shape[1], photo.rgb.shape[0]
    warnings: list[str] = []
    sheet, lighting = None, Lighting()
    if photo.alpha is not None:
        objects, bars = sort_objects(photo.rgb, _from_mask(photo.alpha, size), None, 0)
    else:
        reduced = Reduced.of(photo.rgb)
        sheet, glimpsed = find_sheet(photo.rgb, reduced)
        warnings += _sheet_warnings(sheet, glimpsed)
        detection = detect(photo.rgb, reduced, sheet.field if sheet else None, settings.backdrop)
        objects, bars = sort_objects(photo.rgb, _from_traces(detection, size), detection.frame, 1.5 * detection.factor)
        lighting = read_lighting(detection.backdrop, _gains_from_cards(photo.rgb, objects))
        if detection.is_blurred and any(not found.set_aside for found in objects):
            warnings.append("the photo is blurred, so its outlines are inexact; take it again if you can")
    objects = _without_dust(objects, size) if mask is None else _from_mask(mask, size)
    if settings.scale_bar and not bars and not sheet:
        warnings.append("no chequered scale bar was found")
    if all(found.set_aside for found in objects):
        warnings.append("no fragment was found")
    return Survey(size, tuple(objects), _choose_scale(photo, settings, sheet, bars), lighting, tuple(warnings))


def _from_mask(mask: Array, size: tuple[int, int]) -> list[PhotoObject]:
    return [PhotoObject(outline) for ring in mask_outlines(mask) if (outline := tidy(ring, size)) is not None]


def _from_traces(detection: Detection, size: tuple[int, int]) -> list[PhotoObject]:
    objects = []
    for trace in detection.traces:
        outline = tidy(trace.ring, size)
        if outline is not None and signed_area(outline) >= 60 * detection.factor**2:
            flags = (*trace.flags, UNCERTAIN) if trace.unsupported > DOUBTFUL_RIM else trace.flags
            objects.append(PhotoObject(outline, STAIN if detection.is_stain(trace) else None, flags))
    return objects


def _without_dust(objects: Sequence[PhotoObject], size: tuple[int, int]) -> list[PhotoObject]:
    """Leaves out what nobody would restore, and what would only bury the overlay."""
    specks = sorted((o for o in objects if o.set_aside == SPECK), key=lambda o: -signed_area(o.outline))
    least = 0.0015 * size[0] * size[1]
    blemishes = [o for o in objects if o.set_aside in (STAIN, SURROUNDINGS) and signed_area(o.outline) < least]
    dust = {*specks[_MOST_SPECKS:], *blemishes}
    return [found for found in objects if found not in dust]


def _gains_from_cards(rgb: Array, objects: Sequence[PhotoObject]) -> tuple[float, ...] | None:
    cards = (found for found in objects if found.set_aside == COLOUR_CARD)
    return next(filter(None, (card_gains(find_patches(Face.of(rgb, card.outline))) for card in cards)), None)


def _sheet_warnings(sheet: SheetView | None, glimpsed: bool) -> list[str]:
    if sheet is None and glimpsed:
        return ["too few of the sheet's markers show; it takes four, from both rows"]
    if sheet and sheet.error_mm > _BENT_SHEET_MM:
        return [f"the markers are {sheet.error_mm:.1f} mm out of true, so the sheet is bent or the lens distorts"]
    return []


def _choose_scale(photo: Photo, settings: Settings, sheet: SheetView | None, bars: Sequence[Bar]) -> Scale:
    if sheet:
        return sheet.scale
    if settings.scale_bar and bars:
        return Scale(bars[0].block_length / settings.scale_bar, "the scale bar")
    if settings.px_per_mm:
        return Scale(settings.px_per_mm, "--px-per-mm")
    if photo.dpi:
        across, down = photo.dpi
        return Scale(across / 25.4, f"the scanner's {across:.0f} dpi", np.diag([1, across / down, 1]))
    return Scale()
