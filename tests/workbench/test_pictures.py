import numpy as np

from recon.workbench.pictures import heightened


def test_contrast_keeps_the_ground_and_the_outline_and_stretches_the_paint():
    cutout = np.zeros((60, 60, 4), np.uint8)
    cutout[10:50, 10:50], cutout[20:24, 10:50, :3] = (170, 168, 160, 255), (174, 160, 152)
    shown = heightened(cutout, 4)
    assert shown[40, 30].tolist() == [170, 168, 160, 255] and shown[21, 30].tolist() == [186, 136, 128, 255]
    assert np.array_equal(shown[..., 3], cutout[..., 3])
