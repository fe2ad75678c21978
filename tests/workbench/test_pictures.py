import cv2
import numpy as np

from recon.actions.review import Workbench
from recon.workbench import pictures
from recon.workbench.pictures import heightened


def test_a_kept_thumbnail_looks_like_the_cutout_and_a_damaged_one_is_made_again(turned, monkeypatch):
    bench = Workbench(turned)

    def small():
        png = pictures.picture(bench, bench.shapes, bench.shapes.fragments["faces-01"], 32, 1)
        return cv2.cvtColor(cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED), cv2.COLOR_RGBA2mRGBA)

    direct = small()
    monkeypatch.setattr(pictures, "_KEPT_SIDE", 48)
    made, (kept,) = small(), (turned / "thumbnails").iterdir()
    assert np.abs(made.astype(int) - direct).mean() < 5
    kept.write_bytes(b"damaged")
    assert np.array_equal(small(), made)
    monkeypatch.setattr(bench, "cutout", None)
    assert np.abs(small().astype(int) - made).max() <= 2


def test_contrast_keeps_the_ground_and_the_outline_and_stretches_the_paint():
    cutout = np.zeros((60, 60, 4), np.uint8)
    cutout[10:50, 10:50], cutout[20:24, 10:50, :3] = (170, 168, 160, 255), (174, 160, 152)
    shown = heightened(cutout, 4)
    assert shown[40, 30].tolist() == [170, 168, 160, 255] and shown[21, 30].tolist() == [186, 136, 128, 255]
    assert np.array_equal(shown[..., 3], cutout[..., 3])
