"""Fonts for names in any script, taken from the computer, and the wording that pictures and pages share."""

import unicodedata
from functools import cache
from importlib.resources import files

from fontTools.ttLib import TTFont
from PIL import ImageFont

from recon.core.fragment import Fragment

# Pillow looks for these in the font folders of Windows, macOS and Linux. All have outlines that a PDF can embed.
_SYSTEM_FONTS = (
    *("arial.ttf", "Arial.ttf", "DejaVuSans.ttf", "LiberationSans-Regular.ttf", "segoeui.ttf", "Arial Unicode.ttf"),
    *("msyh.ttc", "msgothic.ttc", "malgun.ttf", "Nirmala.ttf", "Nirmala.ttc", "LeelawUI.ttf", "ebrima.ttf"),
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "DroidSansFallbackFull.ttf", "FreeSerif.ttf"),
)


def one_line(text: str) -> str:
    """Without the line breaks and control codes that a label, XML or DXF cannot hold."""
    composed = unicodedata.normalize("NFC", text)
    return "".join(" " if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter for letter in composed)


def full_name(fragment: Fragment) -> str:
    return one_line(fragment.label)


def typeset(text: str) -> tuple[str, str]:
    """The text to draw, and the font file to draw it with. A letter that no font has is spelt as [U+58C1]."""
    text = one_line(text)
    plain = str(files("reportlab") / "fonts" / "Vera.ttf")
    if text.isascii():
        return text, plain
    wanted = set(map(ord, text))
    best = plain
    for path in filter(None, map(_installed, _SYSTEM_FONTS)):
        if wanted <= _letters(best):
            break
        best = max(best, path, key=lambda font: len(wanted & _letters(font)))
    return "".join(letter if ord(letter) in _letters(best) else f"[U+{ord(letter):04X}]" for letter in text), best


@cache
def picture_font(path: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@cache
def _installed(name: str) -> str | None:
    try:
        return str(ImageFont.truetype(name).path)
    except OSError:
        return None


@cache
def _letters(path: str) -> frozenset[int]:
    with TTFont(path, fontNumber=0, lazy=True) as font:
        return frozenset(font.getBestCmap() or ())
