"""A tray of three pieces, of which ingest is sure to miss the last, since the photo's mask leaves it out."""

import cv2
import numpy as np
from PIL import Image

from recon.geometry.transforms import apply
from tests.identity.crate import at, piece

PLACES = {piece(seed): at(seed) for seed in range(3)}
*_, LAST = PLACES
MISSED = apply(PLACES[LAST], LAST.outline)


def photograph_with_one_missed(crate, name, places=PLACES):
    path = crate.photograph(name, places, exact=True).with_suffix(".mask.png")
    mask = np.array(Image.open(path))
    if LAST in places:
        ring = [apply(places[LAST], LAST.outline).astype(np.int32)]
        Image.fromarray(cv2.polylines(cv2.fillPoly(mask, ring, 0), ring, True, 0, 7)).save(path)
    return crate.ingest(px_per_mm=2)
