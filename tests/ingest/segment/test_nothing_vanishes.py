"""Whatever has a fragment's size and differs from the backdrop is a fragment, or is shown as set aside."""

import cv2
import numpy as np
import pytest
import shapely

from recon.core.pixel_kinds import Kind
from recon.ingest.segment.clutter import FAINT, MAY_BE_FRAGMENT, ON_A_CARD
from recon.ingest.segment.leftovers import find_leftovers
from recon.ingest.segment.scene import Scene
from recon.ingest.segment.touching import WAS_SPLIT
from tests.ingest.scenes import BLACK, GREY, PAINTS, Tray, box, kept, reasons, shard, survey, worst_error


def test_crumbs_beside_a_large_plaque_are_all_traced():
    tray = Tray(size=(1500, 1100))
    tray.lay(shard(tray.rng, 520, 550, radius=440), PAINTS[2], band=PAINTS[0])
    for number in range(10):
        tray.lay(shard(tray.rng, 1170 + number % 2 * 170, 130 + number // 2 * 200, radius=30), PAINTS[number % 6])
    assert worst_error(kept(survey(tray.mottle().photo())), tray.truth) < 1


def test_a_dark_sherd_among_pale_ones_on_dark_card_is_found():
    tray = Tray(BLACK).fill([*PAINTS[:4], (34, 32, 31), PAINTS[5]])
    assert worst_error(kept(survey(tray.mottle().photo())), tray.truth) < 1.5


def test_pieces_in_a_pool_of_light_are_not_taken_for_writing_on_a_label():
    tray = Tray((120, 165, 185))
    rows, columns = np.indices(tray.pixels.shape[:2])
    tray.pixels += 75 * np.exp(-((np.hypot(columns - 400, rows - 300) / 230) ** 3))[..., None].astype(np.float32)
    for number in range(9):
        tray.lay(shard(tray.rng, 280 + number % 3 * 120, 180 + number // 3 * 120, radius=24), (70, 28, 20))
    result = survey(tray.photo())
    assert len(kept(result)) == 9 and not reasons(result)


def test_a_sherd_on_a_label_is_shown_by_itself():
    tray = Tray().fill(PAINTS[:3])
    tray.paint(box(230, 300, 380, 240), (245, 245, 240))
    tray.write("US 104/2", 250, 345)
    tray.lay(shard(tray.rng, 470, 440, radius=65), PAINTS[0])
    result = survey(tray.photo())
    assert reasons(result) == ["label", ON_A_CARD]
    assert worst_error([found for found in result.objects if MAY_BE_FRAGMENT in found.flags], tray.truth[3:]) < 4


def test_a_clear_box_and_a_ruler_are_shown_but_are_no_fragments():
    tray = Tray((185, 185, 190)).fill(PAINTS[:2])
    for left in (380, 540):
        tray.paint(box(left, 280, 155, 150), (150, 150, 155))
        tray.paint(box(left + 2, 282, 151, 146), (230, 230, 235))
        tray.paint(box(left + 6, 286, 143, 138), (165, 165, 170))
        tray.paint(box(left + 8, 288, 139, 134), (194, 194, 199))
    tray.paint(box(60, 490, 680, 80), (200, 170, 115))
    for tick in range(110):
        tray.pixels[490 : 505 + 12 * (tick % 10 == 0), 70 + 6 * tick] = 25
        if tick % 10 == 0:
            tray.write(str(tick // 10), 64 + 6 * tick, 542, 0.6)
    result = survey(tray.mottle().photo())
    assert worst_error(kept(result), tray.truth) < 1
    aside = shapely.union_all([shapely.Polygon(found.outline) for found in result.objects if found.set_aside])
    assert aside.contains(shapely.MultiPoint([(460, 350), (620, 350), (400, 530)]))


@pytest.mark.parametrize(("softness", "count"), [(0.5, 1), (25, 0)], ids=["a thing", "a shade"])
def test_what_the_network_overlooks_is_left_over_if_it_has_an_edge(softness, count):
    tray = Tray(GREY, size=(480, 360), shadow=0)
    tray.paint(shard(tray.rng, 200, 150, radius=40), (100, 100, 100))
    chances = np.zeros((len(Kind), 180, 240), np.float32)
    chances[Kind.BACKDROP] = 1
    blind = Scene(tray.photo(falloff=0.3, blur=softness), np.ones(2), chances, 0 * chances[0], np.array(GREY))
    leftovers = find_leftovers(blind, [], None)
    assert [shapely.Polygon(one.body).contains(shapely.Point(200, 150)) for one in leftovers] == [True] * count


def test_a_stain_with_an_edge_is_shown():
    tray = Tray(GREY).fill(PAINTS[:3])
    stain = cv2.GaussianBlur(tray.cover(shard(tray.rng, 400, 400)), (0, 0), 2.5)
    tray.pixels *= 1 - 0.15 * stain[..., None]
    result = survey(tray.photo())
    assert len(kept(result)) == 3 and reasons(result) == [FAINT]


def test_pieces_that_lie_alone_are_not_said_to_touch():
    tray = Tray(GREY).fill(band=(25, 25, 25)).label()
    assert not any(WAS_SPLIT in found.flags for found in survey(tray.photo()).objects)
