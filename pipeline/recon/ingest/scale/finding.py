"""Every kind of scale bar in one photo: chequered, short, or a ruler."""

from collections.abc import Sequence

import cv2
import shapely

from recon.arrays import Image, Points
from recon.geometry.shapes import solid
from recon.ingest.scale.bar import INK, Bar, find_bars
from recon.ingest.scale.ruler import find_rulers
from recon.ingest.scale.short_bar import find_short_bars

_OBLONG = 0.85  # the share of its rectangle that a ruler or a block fills
_SAME_SCALE = 0.08  # as a share


def find_scale_bars(rgb: Image, cards: Sequence[Points], others: Sequence[Points], everywhere: bool) -> list[Bar]:
    """The one to measure by comes first.

    They are looked for on the `cards`, and on those `others` that are oblong. With `everywhere`, the rest of
    the photo is searched too if that finds none: a clear ruler has no outline.
    """
    chequered = find_bars(rgb, cards)
    likely = [*cards, *filter(_is_oblong, others)]
    if not likely and not everywhere:
        return []
    grey = cv2.transform(rgb, INK[None])
    rulers = find_rulers(grey, shapely.union_all(list(map(solid, likely)))) if likely else []
    bars = _without_rulers_ticks(chequered, rulers) or find_short_bars(grey)
    if everywhere and not bars and not rulers:
        rulers = find_rulers(grey, None)
    return [*bars, *rulers]


def warn_of_disagreement(bars: Sequence[Bar], block_mm: float) -> list[str]:
    """Where a ruler lies beside the bar, it shows whether the bar's blocks are as long as was said."""
    ruler = next((bar for bar in bars if bar.block_mm), None)
    if ruler is None or abs(bars[0].px_per_mm(block_mm) / ruler.px_per_mm(block_mm) - 1) < _SAME_SCALE:
        return []
    measured = bars[0].block_length / ruler.px_per_mm(block_mm)
    return [f"by its ruler, the blocks of its scale bar are {measured:.1f} mm long, not {block_mm:g}; check the scale"]


def _is_oblong(outline: Points) -> bool:
    breadth, length = cv2.minAreaRect(outline.astype("f4"))[1]
    return bool(solid(outline).area > _OBLONG * length * breadth)


def _without_rulers_ticks(bars: Sequence[Bar], rulers: Sequence[Bar]) -> list[Bar]:
    """Bold ticks can pass for small blocks."""
    return [bar for bar in bars if not rulers or bar.block_length > 0.15 * rulers[0].block_length]
