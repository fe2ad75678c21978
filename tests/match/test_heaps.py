import numpy as np

from recon.core.ornament import EDGE, Ornament, Region
from recon.core.register import Measures
from recon.match.painting.heaps import describe_looks, sort_into_heaps


def sort(faces, measures=None, groups=None):
    """Each face is the colour and the roughness of its ground, and gets some dirt."""
    dirt = np.random.default_rng(0).normal(0, 0.3, (len(faces), 3))
    grounds = (Region(lab + more, 1.0, rough, 0j) for (lab, rough), more in zip(faces, dirt, strict=True))
    ornaments = [Ornament(np.empty(0, EDGE), (), (ground,)) for ground in grounds]
    looks = describe_looks(ornaments, measures or [Measures()] * len(faces))
    return sort_into_heaps(looks, np.arange(len(faces)) if groups is None else groups).tolist()


WHITE, CREAM, ROUGH = ((75, 0, 2), 0.4), ((74, 1, 9), 0.4), ((75, 0, 2), 1.6)


def test_pale_walls_are_parted_by_tint_and_surface_and_one_wall_is_left_whole():
    assert sort(7 * [WHITE] + 6 * [CREAM] + 5 * [ROUGH]) == 7 * [0] + 6 * [1] + 5 * [2]
    assert sort(20 * [WHITE]) == 20 * [0] and sort([WHITE]) == [0]


def test_mortar_parts_what_looks_alike_and_what_is_joined_stays_together():
    assert sort(12 * [WHITE], [Measures("a")] * 7 + [Measures("b")] * 5) == 7 * [0] + 5 * [1]
    heaps = sort(8 * [WHITE] + 8 * [CREAM], groups=np.array([*range(15), 0]))
    assert heaps[0] == heaps[-1] and heaps[1] != heaps[-2]
