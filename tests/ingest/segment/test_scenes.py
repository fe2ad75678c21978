import cv2
import numpy as np
import pytest
import shapely

from recon.core.photo import Photo, Settings
from recon.ingest.segment.clutter import CUT_BY_FRAME
from recon.ingest.segment.touching import MAY_BE_TWO, WAS_SPLIT
from recon.ingest.survey import survey_photo
from tests.ingest.scenes import BLACK, BLUE, GREY, PAINTS, WHITE, Tray, box, kept, reasons, shard, survey, worst_error


def on_table(seed, sheet):
    tray = Tray((120, 90, 60), seed)
    tray.paint(np.array(sheet, float), WHITE)
    return tray.fill()


SCENES = {
    "blue": lambda seed: Tray(BLUE, seed).fill(band=(20, 20, 20)),
    "grey": lambda seed: Tray(GREY, seed).fill(),
    "pale plaster on white": lambda seed: Tray(WHITE, seed, shadow=0.2).fill(
        [(236, 231, 220)] * 6, band=(246, 246, 244)
    ),
    "grey plaster on white": lambda seed: Tray(WHITE, seed).fill([(90, 90, 90), (130, 130, 130)]),
    "dark paint on black": lambda seed: Tray(BLACK, seed).fill(band=(36, 35, 35)),
    "black fragments on black": lambda seed: Tray(BLACK, seed).fill([(40, 38, 37)] * 6),
    "wrinkled cloth": lambda seed: Tray((50, 110, 70), seed).wrinkle().fill(),
    "wrinkled grey cloth": lambda seed: Tray(GREY, seed).wrinkle().fill(),
    "dust": lambda seed: Tray(BLACK, seed).dust().fill(),
    "table at two corners": lambda seed: on_table(seed, [(-20, 40), (790, -30), (830, 540), (20, 620)]),
    "table all round": lambda seed: on_table(seed, [(35, 25), (770, 18), (775, 480), (28, 490)]),
}


@pytest.mark.parametrize("name", SCENES)
def test_every_fragment_is_traced_to_under_a_pixel(name):
    tray = SCENES[name](0)
    result = survey(tray.photo(falloff=0.3))
    assert worst_error(kept(result), tray.truth) < 0.6
    assert result.warnings == ()


@pytest.mark.parametrize(("backdrop", "shadow", "paint"), [(WHITE, 0.35, (185, 185, 183)), (GREY, 0.6, (60, 45, 40))])
def test_paint_with_just_the_tone_of_its_own_shadow_is_found(backdrop, shadow, paint):
    tray = Tray(backdrop, shadow=shadow).fill([paint] * 3)
    assert worst_error(kept(survey(tray.photo())), tray.truth) < 2


def test_a_smudge_and_a_fibre_at_the_rim_are_left_out():
    tray = Tray(BLACK, shadow=0)
    outline = shard(tray.rng, 400, 300, radius=150)
    right, top = outline[outline[:, 0].argmax()], outline[outline[:, 1].argmin()]
    tray.paint(shard(tray.rng, right[0] + 8, right[1], radius=13), (55, 55, 55))
    tray.paint(box(top[0], top[1] - 25, 3, 30), (200, 200, 200))
    (found,) = kept(survey(tray.lay(outline, PAINTS[2]).photo()))
    assert shapely.hausdorff_distance(shapely.LinearRing(found.outline), shapely.LinearRing(outline)) < 4


def test_shadows_do_not_swell_outlines():
    tray = Tray(WHITE, shadow=0.6).fill()
    areas = [shapely.Polygon(found.outline).area for found in kept(survey(tray.photo()))]
    assert sum(areas) == pytest.approx(sum(shapely.Polygon(true).area for true in tray.truth), rel=0.005)


@pytest.mark.parametrize("backdrop", [BLUE, BLACK, GREY, (215, 215, 215)])
def test_cards_are_set_aside_by_name(backdrop):
    tray = Tray(backdrop).fill().label().scale_bar().colour_card()
    result = survey(tray.photo())
    assert reasons(result) == ["colour card", "label", "scale bar"]
    assert worst_error(kept(result), tray.truth) < 0.5


def test_writing_on_paper_that_does_not_show_is_no_fragment():
    tray = Tray(WHITE).fill()
    tray.write("US 888 / 42", 500, 550, size=1.1)
    result = survey(tray.photo())
    assert len(kept(result)) == 6 and "label" in reasons(result)


def test_a_small_dark_fragment_with_a_chipped_white_rim_is_no_writing():
    tray = Tray().fill().lay(box(300, 520, 70, 26), (230, 225, 215))
    tray.paint(box(303, 523, 64, 20), (90, 70, 80))
    assert len(kept(survey(tray.photo()))) == 7


@pytest.mark.parametrize("band", [None, (150, 40, 30), (20, 20, 20)])
def test_a_pale_four_sided_fragment_is_no_label(band):
    tray = Tray().fill(PAINTS[:3]).lay(box(300, 320, 190, 90), (240, 238, 230), band)
    assert len(kept(survey(tray.photo()))) == 4


def test_a_closely_cropped_plain_fragment_is_not_taken_for_the_backdrop():
    tray = Tray(BLUE, size=(400, 400))
    tray.lay(shard(tray.rng, 200, 200, radius=170), (220, 215, 200), band=(150, 40, 30))
    assert worst_error(kept(survey(tray.photo())), tray.truth) < 0.5


def test_naming_the_backdrop_finds_a_small_cloth_on_a_large_table():
    tray = Tray(WHITE)
    tray.paint(shard(tray.rng, 400, 300, radius=230), BLUE)
    tray.lay(shard(tray.rng, 400, 300), PAINTS[0])
    assert worst_error(kept(survey(tray.photo(), backdrop=(0, 0, 255))), tray.truth) < 0.5


def test_fragments_that_touch_at_a_corner_are_parted():
    tray = Tray()
    first, second = shard(tray.rng, 300, 300), shard(tray.rng, 0, 0)
    second += first[first[:, 0].argmax()] - second[second[:, 0].argmin()] - (3, 0)
    found = kept(survey(tray.lay(first, PAINTS[0]).lay(second, PAINTS[1]).mottle().photo()))
    assert worst_error(found, tray.truth) < 0.6
    assert all(WAS_SPLIT in fragment.flags for fragment in found)


def test_fragments_that_touch_along_a_side_are_flagged():
    tray = Tray()
    half = np.array([(0, -25), (70, -80), (150, -40), (140, 60), (60, 85), (0, 25)], float)
    tray.lay(half + 300, PAINTS[0]).lay(half * (-1, -1.1) + 300, PAINTS[0])
    assert [found.flags for found in kept(survey(tray.photo()))] == [(MAY_BE_TWO,)]


def test_a_fragment_cut_by_the_frame_is_kept_and_flagged():
    tray = Tray().fill(PAINTS[:3])
    tray.lay(shard(tray.rng, 400, 575), PAINTS[0])
    assert sorted(found.flags for found in kept(survey(tray.photo()))) == [(), (), (), (CUT_BY_FRAME,)]


def test_a_cut_out_by_alpha_that_touches_the_frame_is_a_fragment():
    tray = Tray(size=(200, 160))
    outline = np.array([(-0.5, -0.5), (199.5, -0.5), (199.5, 120), (90, 159.5), (-0.5, 159.5)])
    alpha = np.rint(tray.cover(outline) * 255).astype(np.uint8)
    found = kept(survey_photo(Photo(tray.photo(), alpha), Settings()))
    assert worst_error(found, [outline]) < 0.3
    assert found[0].flags == ()


def test_a_key_colour_says_nothing_of_exposure():
    rgb = np.full((300, 300, 3), (0, 255, 0), np.uint8)
    cv2.fillPoly(rgb, [shard(np.random.default_rng(0), 150, 150, 130).astype(np.int32)], (90, 140, 60))
    result = survey(rgb)
    assert len(kept(result)) == 1
    assert result.lighting.backdrop is None


@pytest.mark.parametrize("shape", [(1, 1), (2, 900), (900, 3), (8, 8), (300, 400)])
@pytest.mark.parametrize("noise", [0, 255])
def test_a_picture_of_nothing_gives_a_warning(shape, noise):
    result = survey(np.random.default_rng(0).integers(0, noise + 1, (*shape, 3), np.uint8))
    assert not kept(result)
    assert "no fragment was found" in result.warnings
