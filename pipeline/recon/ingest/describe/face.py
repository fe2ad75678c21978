"""A face at the one size at which it is described, whatever the photo's resolution."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Image


@dataclass(frozen=True, eq=False)
class Face:
    lab: Array  # with nothing mixed in from transparent pixels
    depth: Array  # pixels from the rim
    zoom: Array  # its pixels to one of the cut-out's, across and down

    @classmethod
    def of(cls, cutout: Image, zoom: float) -> "Face":
        shape = np.array(cutout.shape[1::-1])
        reduced = np.maximum(np.rint(shape * zoom), 4).astype(int)
        weighted = cv2.cvtColor(np.ascontiguousarray(cutout), cv2.COLOR_RGBA2mRGBA)
        if zoom < 1 / 8:  # too large to hold as floats
            weighted = cv2.resize(weighted, tuple(4 * reduced), interpolation=cv2.INTER_AREA)
        small = cv2.resize(weighted.astype(np.float32), tuple(reduced), interpolation=cv2.INTER_AREA)
        *colours, alpha = cv2.split(small)  # whole planes divide far faster than interleaved channels
        cover = np.maximum(alpha, 1e-3)
        lab = cv2.cvtColor(cv2.merge([np.minimum(colour / cover, 1) for colour in colours]), cv2.COLOR_RGB2Lab)
        inside = cv2.copyMakeBorder((alpha / 255 > 0.5).view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT)
        return cls(lab, cv2.distanceTransform(inside, cv2.DIST_L2, 3)[1:-1, 1:-1], reduced / shape)

    def to_cutout(self, places: Array) -> Array:
        return (places.real + 0.5) / self.zoom[0] - 0.5 + 1j * ((places.imag + 0.5) / self.zoom[1] - 0.5)
