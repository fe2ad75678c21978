import cv2
import numpy as np
import pytest

from recon.ingest.scale.finding import find_scale_bars
from tests.ingest.scale.rulers import LOOK_ALIKES, RULERS, SHORT_BARS, graph_paper, lay, short_bar
from tests.ingest.scenes import BLACK, BLUE, WHITE, Tray, kept, reasons, survey

VIEWS = [(5.7, 0, BLUE, True), (7.3, 118, WHITE, False), (10.6, 253, BLACK, True)]


def scales_read(card):
    """In each view, as a share of the truth, or None. The card's outline is known in some."""
    for px_per_mm, degrees, backdrop, is_outlined in VIEWS:
        tray = Tray(backdrop, size=(560, 480))
        corners = lay(tray, card, px_per_mm, degrees, (280, 240))
        bars = find_scale_bars(tray.photo(blur=0.6), [corners] * is_outlined, [], everywhere=True)
        yield bars[0].px_per_mm(10) / px_per_mm if bars else None


@pytest.mark.parametrize("name", RULERS)
def test_a_ruler_is_read_at_any_size_and_angle(name):
    assert list(scales_read(RULERS[name]())) == pytest.approx([1] * 3, rel=0.005)


@pytest.mark.parametrize("blocks", SHORT_BARS)
def test_a_short_bar_is_read_by_its_whole_blocks(blocks):
    assert list(scales_read(short_bar(blocks))) == pytest.approx([1] * 3, rel=0.015)


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_what_only_looks_like_a_metric_ruler_gives_no_scale(name):
    assert list(scales_read(LOOK_ALIKES[name]())) == [None] * 3


def test_a_ruler_is_read_on_graph_paper_and_at_a_slant():
    tray = Tray(size=(700, 500))
    lay(tray, graph_paper(), 6.5, 0, (350, 250))
    lay(tray, RULERS["millimetres"](), 6.5, 0, (350, 300))
    slant = np.array([[1, 0, 0], [0, 1, 0], [6e-5, 0, 0.979]])
    (bar, *_) = find_scale_bars(cv2.warpPerspective(tray.photo(), slant, (700, 500)), [], [], everywhere=True)
    assert bar.px_per_mm(10) == pytest.approx(6.5, rel=0.03)


def test_rulers_that_disagree_give_no_scale():
    tray = Tray(size=(700, 500))
    for px_per_mm, level in ((5, 120), (7, 350)):
        lay(tray, RULERS["millimetres"](), px_per_mm, 0, (350, level))
    assert find_scale_bars(tray.photo(), [], [], everywhere=True) == []


@pytest.mark.parametrize("name", ["steel", "tape"])
def test_a_ruler_is_no_fragment_and_its_ticks_are_millimetres_whatever_the_blocks_are_said_to_be(name):
    tray = Tray(size=(800, 680)).fill()
    lay(tray, RULERS[name](), 6, 3, (400, 570))
    result = survey(tray.photo(), scale_bar=50)
    assert result.scale.px_per_mm == pytest.approx(6, rel=0.005)
    assert (len(kept(result)), set(reasons(result))) == (6, {"scale bar"})


def test_a_ruler_shows_that_a_bars_blocks_were_misstated():
    tray = Tray(size=(800, 760)).fill().scale_bar(40)
    lay(tray, RULERS["millimetres"](), 4, 0, (520, 680))
    (warning,) = survey(tray.photo(), scale_bar=20).warnings
    assert "are 10.0 mm long, not 20" in warning
