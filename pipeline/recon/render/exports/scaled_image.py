"""A cut-out as a picture that carries its own scale: as a bar below it, and as the file's resolution."""

import io

from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from recon.arrays import Image

_BAR_LENGTHS_MM = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MM_PER_INCH = 25.4


def encode_with_scale(cutout: Image, px_per_mm: float | None) -> bytes:
    """A PNG. The cut-out keeps its place at the top left, so that coordinates in it still hold."""
    picture, buffer = Pillow.fromarray(cutout), io.BytesIO()
    if px_per_mm is None:
        picture.save(buffer, "PNG", compress_level=3)
        return buffer.getvalue()
    length = max((mm for mm in _BAR_LENGTHS_MM if mm * px_per_mm <= picture.width / 2), default=1)
    letter, bar = max(10, picture.width // 24), round(length * px_per_mm)
    font, text = ImageFont.load_default(letter), f"{length} mm"
    width = max(picture.width, bar + round(font.getlength(text)) + 2 * letter)
    sheet = Pillow.new("RGBA", (width, picture.height + 2 * letter))
    sheet.paste(picture)
    pen, left, middle = ImageDraw.Draw(sheet), letter // 2, picture.height + letter
    pen.rectangle((0, picture.height, width, sheet.height), "white")
    pen.rectangle((left, middle - letter // 4, left + max(bar, 1) - 1, middle + letter // 4), "black")
    pen.text((2 * left + bar, middle), text, "black", font, "lm")
    sheet.save(buffer, "PNG", compress_level=3, dpi=(px_per_mm * _MM_PER_INCH,) * 2)
    return buffer.getvalue()
