"""The steps from a decoded photo to its objects, scale and lighting."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Image
from recon.core.photo import Lighting, Photo, PhotoObject, Scale, Settings, Survey
from recon.core.pixel_kinds import Kind
from recon.geometry.polylines import signed_area
from recon.ingest.colour.card import card_gains
from recon.ingest.colour.exposure import read_lighting
from recon.ingest.reduced import Reduced
from recon.ingest.scale.bar import Bar
from recon.ingest.scale.finding import find_scale_bars, warn_of_disagreement
from recon.ingest.scale.marker_sheet import SheetView, find_sheet
from recon.ingest.segment.clutter import COLOUR_CARD, FAINT, LABEL, SPECK, SURROUNDINGS, sort_objects
from recon.ingest.segment.named_backdrop import field_of_colour
from recon.ingest.segment.outlines import mask_outlines, tidy
from recon.ingest.segment.steps import MAY_BE_CARD, detect
from recon.ingest.viewpoint import viewpoint_warnings

_MOST_SPECKS = 30
_USUAL_BLOCKS = (1, 2, 5, 10, 12.7, 20, 25, 25.4, 50, 100)  # mm
_BENT_SHEET_MM = 0.6
_BEHIND_CUT_OUTS = (44, 84, 156)


def survey_photo(photo: Photo, settings: Settings, mask: Array | None = None) -> Survey:
    """A user's `mask` alone says what the fragments are; the photo still gives the scale and the lighting."""
    size = photo.rgb.shape[1], photo.rgb.shape[0]
    warnings = list(photo.warnings)
    sheet, lighting = None, Lighting()
    if photo.alpha is not None:
        objects = _cut_outs(photo.rgb, photo.alpha)
        bars = _bars(photo.rgb, objects, bool(settings.scale_bar))
        objects = sort_objects(photo.rgb, objects, bars, None, 0)
    else:
        reduced = Reduced.of(photo.rgb)
        sheet, glimpsed = find_sheet(photo.rgb, reduced)
        warnings += _sheet_warnings(sheet, glimpsed)
        field = sheet.field if sheet else settings.backdrop and field_of_colour(reduced, settings.backdrop)
        detection = detect(photo.rgb, field)
        scene, bars = detection.scene, _bars(photo.rgb, detection.objects, bool(settings.scale_bar and not sheet))
        objects = sort_objects(photo.rgb, detection.objects, bars, detection.frame, 1.5 / min(1, scene.zoom.min()))
        lighting = read_lighting(scene.pixels, scene.chances[Kind.BACKDROP], _gains_from_cards(photo.rgb, objects))
        if detection.is_blurred:
            warnings.append("the photo is blurred, so its outlines are inexact; take it again if you can")
        warnings += viewpoint_warnings(detection.thickness, objects)
    objects = _without_dust(objects, size) if mask is None else _from_mask(mask)
    scale = _choose_scale(photo, settings, sheet, bars)
    warnings += _scale_warnings(photo, scale, bars)
    if settings.scale_bar and not sheet:
        warnings += warn_of_disagreement(bars, settings.scale_bar) if bars else ["no scale bar or ruler was found"]
    if bars and scale.px_per_mm is None:
        proviso = "its ticks are millimetres" if bars[0].block_mm else "its short blocks are 10 mm long"
        warnings.append(f"there is a scale bar; to use it, add --scale-bar 10 if {proviso}")
    if all(found.set_aside for found in objects):
        warnings.append("no fragment was found")
    return Survey(size, tuple(objects), scale, lighting, tuple(warnings))


def _from_mask(mask: Array) -> list[PhotoObject]:
    size = mask.shape[1], mask.shape[0]
    return [PhotoObject(outline) for ring in mask_outlines(mask) if (outline := tidy(ring, size)) is not None]


def _cut_outs(rgb: Image, alpha: Array) -> list[PhotoObject]:
    """Transparency gives the outlines. Where there are several, some may be cards."""
    objects = _from_mask(alpha)
    if len(objects) < 2:
        return objects
    laid = cv2.copyTo(rgb, cv2.compare(alpha, 127, cv2.CMP_GT), np.full_like(rgb, _BEHIND_CUT_OUTS))
    cards = shapely.union_all([shapely.Polygon(o.outline) for o in detect(laid, None).objects if o.set_aside == LABEL])

    def is_card(found: PhotoObject) -> bool:
        return bool(cards.intersection(shapely.Polygon(found.outline)).area > signed_area(found.outline) / 2)

    return [replace(found, set_aside=LABEL) if is_card(found) else found for found in objects]


def _bars(rgb: Image, objects: Sequence[PhotoObject], everywhere: bool) -> list[Bar]:
    cards = [found for found in objects if found.set_aside == LABEL or MAY_BE_CARD in found.flags]
    return find_scale_bars(rgb, [o.outline for o in cards], [o.outline for o in objects if o not in cards], everywhere)


def _without_dust(objects: Sequence[PhotoObject], size: tuple[int, int]) -> list[PhotoObject]:
    """Leaves out what nobody would restore, and what would only bury the overlay."""
    specks = sorted((o for o in objects if o.set_aside == SPECK), key=lambda o: -signed_area(o.outline))
    least = 0.0015 * size[0] * size[1]
    blemishes = [o for o in objects if o.set_aside in (FAINT, SURROUNDINGS, LABEL) and signed_area(o.outline) < least]
    dust = {*specks[_MOST_SPECKS:], *blemishes}
    return [found for found in objects if found.flags or found not in dust]


def _gains_from_cards(rgb: Image, objects: Sequence[PhotoObject]) -> tuple[float, ...] | None:
    return next(filter(None, (card_gains(rgb, o.outline) for o in objects if o.set_aside == COLOUR_CARD)), None)


def _sheet_warnings(sheet: SheetView | None, glimpsed: bool) -> list[str]:
    if sheet is None and glimpsed:
        return ["too few of the sheet's markers show; it takes four, from both rows"]
    if sheet and sheet.error_mm > _BENT_SHEET_MM:
        return [f"the markers are {sheet.error_mm:.1f} mm out of true, so the sheet is bent or the lens distorts"]
    return []


def _bar_disagrees(px_per_mm: float, bars: Sequence[Bar]) -> bool:
    """The length of its blocks is not known, but it is a round one."""
    return bool(bars) and min(abs(bars[0].block_length / px_per_mm / mm - 1) for mm in _USUAL_BLOCKS) > 0.03


def _scale_warnings(photo: Photo, scale: Scale, bars: Sequence[Bar]) -> list[str]:
    if scale.px_per_mm is None and (dpi := photo.doubtful_dpi or (photo.dpi and photo.dpi[0])):
        doubt = "the scale bar disagrees" if photo.dpi else "nothing shows that a scanner measured that"
        return [
            f"the file says {dpi:.0f} dpi, but {doubt}, so the scale is unknown; give --scale-bar, "
            f"or --px-per-mm {dpi / 25.4:.4f} if it is a true scan"
        ]
    if scale.source == "--px-per-mm" and scale.px_per_mm and _bar_disagrees(scale.px_per_mm, bars):
        block = bars[0].block_length / scale.px_per_mm
        return [f"at this --px-per-mm the blocks of its scale bar are {block:.1f} mm long; if not, give --scale-bar"]
    return []


def _choose_scale(photo: Photo, settings: Settings, sheet: SheetView | None, bars: Sequence[Bar]) -> Scale:
    if sheet:
        return sheet.scale
    if settings.scale_bar and bars:
        return Scale(bars[0].px_per_mm(settings.scale_bar), "the scale bar")
    if settings.px_per_mm:
        return Scale(settings.px_per_mm, "--px-per-mm")
    if photo.dpi and not _bar_disagrees(photo.dpi[0] / 25.4, bars):
        across, down = photo.dpi
        return Scale(across / 25.4, f"the scanner's {across:.0f} dpi", np.diag([1, across / down, 1]))
    return Scale()
