"""The report, opened from the disk in a real browser."""

import io
import shutil
from dataclasses import astuple, replace

import numpy as np
import PIL.Image
import pytest
from playwright.sync_api import expect

from recon.layout import count_joins
from recon.render.draw.scene import scenes_of
from recon.render.exports.spreadsheets import groups_table
from recon.render.results import write_results
from tests.browser import serious_faults
from tests.builders import AWKWARD_NAMES, build_wall, paint
from tests.patience import PATIENCE_SECONDS

PICTURES_READY = """async () => {
    const pictures = [...document.querySelectorAll("#stage image")];
    await Promise.all(pictures.map(each => Object.assign(new Image(), {src: each.href.baseVal}).decode()));
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""
FOCUSED = "() => document.activeElement.ariaLabel ?? document.activeElement.textContent"
ON_SCREEN = """(svg, points) => points.map(([x, y]) => {
    const point = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
    return [point.x, point.y];
})"""


def numbered_wall():
    """31 joins in loops, one in none, and two suggestions. P 11 to P 22 are in group 1, P 1 in group 2, P 2 loose."""
    wall = build_wall(groups=((5, 4), (2, 1), (1, 1)), names=AWKWARD_NAMES, tilt=2e-4)
    numbers = [*AWKWARD_NAMES, *(f"P {number}" for number in range(22, 10, -1)), "P 1", "", "P 2"]
    fragments = [replace(one, inventory=number) for one, number in zip(wall.fragments, numbers, strict=True)]
    return replace(wall, fragments=fragments)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, wall = tmp_path_factory.mktemp("résultats #1"), numbered_wall()
    write_results(folder, replace(wall.layout, stopped_early=True), wall.fragments, wall.load_cutout)
    return folder


@pytest.fixture(scope="module")
def window(chromium):
    window = chromium.new_page(offline=True)
    window.set_default_timeout(1000 * PATIENCE_SECONDS)
    return window


@pytest.fixture
def page(window, results):
    """A script's error, or a request to anywhere else, fails the test."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    window.set_viewport_size({"width": 1280, "height": 720})
    window.goto("about:blank")
    window.goto((results / "report.html").as_uri())
    yield window
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert faults == []


def assert_colours(page, in_plane, on_wall):
    """The enlarged first card has, at each point of its plane, the colour of the matching point of the wall."""
    page.locator("article button").first.click()
    page.uncheck("#names")
    page.evaluate(PICTURES_READY)
    x, y = np.array(page.locator("#stage svg").evaluate(ON_SCREEN, in_plane), int).T
    screen = np.asarray(PIL.Image.open(io.BytesIO(page.screenshot())), int)
    assert np.abs(screen[y, x, :3] - paint(np.array(on_wall))).max() < 12


def test_opens_on_a_summary_and_the_groups(page):
    expect(page.locator("#summary")).to_contain_text("22 of 23 fragments are joined, in 2 groups with 32 joins")
    expect(page.get_by_text("stopped early")).to_be_visible()
    expect(page.locator("article h2")).to_have_text(["Group 1: 20 fragments", "Group 2: 2 fragments"])
    points = [[20, 20], [230, 30], [130, 180]]
    assert_colours(page, points, points)
    expect(page.locator("#missing")).to_be_hidden()


def test_joins_are_paged_and_give_their_evidence(page):
    page.get_by_role("link", name="Joins (32)").click()
    expect(page.locator("article")).to_have_count(24)
    evidence = ["The seam is 35 mm long, with a gap of 2 mm", "The colours agree"]
    expect(page.locator("article").first.locator("li")).to_have_text(evidence)
    page.click("#next")
    expect(page.locator("#position")).to_have_text("25 to 32 of 32")
    expect(page.locator("#next")).to_be_disabled()


def test_the_join_that_no_loop_supports_is_marked_and_pictured(page):
    page.get_by_role("link", name="Joins (32)").click()
    page.check("#loopless")
    expect(page.locator(".badge")).to_have_text(["No loop supports it"])
    points = [[10, 10], [40, 30], [60, 10], [90, 35]]
    assert_colours(page, points, points)


def test_a_suggestion_is_pictured_in_position(page):
    page.get_by_role("link", name="Not joined (1)").click()
    page.get_by_role("link", name="What may fit").click()
    expect(page.locator("article b")).to_have_text(["P 1", "P 2"])
    assert_colours(page, [[10, 10], [-42, 10], [-12, 30]], [[10, 10], [10, 10], [40, 30]])


def test_awkward_names_stay_text_and_can_be_found(page):
    page.get_by_role("link", name="Joins (32)").click()
    for name in AWKWARD_NAMES:
        page.fill("#search", name.upper())
        expect(page.locator("#found h2")).to_have_text([name])
        expect(page.locator("#cards article").filter(has_not_text=name)).to_have_count(0)
        assert name in page.locator("article b").all_text_contents()
    assert page.locator("i").count() == 0


def test_the_exact_number_comes_first_and_alone_is_marked(page):
    page.fill("#search", " p  1")
    expect(page.locator("#cards h2")).to_have_text(["Group 2: 2 fragments"])
    expect(page.locator("#others")).to_contain_text("Also found: P 19, P 18")
    expect(page.locator(".rim.found")).to_have_count(1)
    page.locator("#cards button").first.click()
    expect(page.locator("#stage text")).to_have_text(["P 1", "tray_001-22"])
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Joins (1)").click()
    expect(page.locator("#cards b")).to_have_text(["P 1", "tray_001-22"])
    expect(page.locator("#found article")).to_contain_text("P 1Id tray_001-21")
    page.get_by_role("link", name="P 12", exact=True).click()
    expect(page.locator("#found h2")).to_have_text(["P 12"])


def test_a_loose_piece_is_found_from_any_tab(page):
    for sought in ("tray_001-23", "001-23"):
        page.fill("#search", sought)
        for tab in ("Joins (0)", "Groups (0)"):
            page.get_by_role("link", name=tab).click()
            expect(page.locator("#found h2")).to_have_text(["P 2"])
            expect(page.locator("#found")).to_contain_text("Not joined")
    page.get_by_role("link", name="Not joined (1)").click()
    expect(page.locator("article h2")).to_have_text(["P 2"])
    page.fill("#search", "Q 7")
    expect(page.locator("#position")).to_contain_text("No fragment has that number")


def test_the_summary_the_cards_and_the_table_count_joins_alike(page, tmp_path):
    wall = build_wall(groups=((5, 1),))
    kinds = [{"accepted": True}, {"doubtful": True}, {"in_loop": True, "accepted": True}, {}]
    joins = tuple(replace(join, **kind) for join, kind in zip(wall.layout.joins, kinds, strict=True))
    layout = replace(wall.layout, suggestions=joins)
    assert astuple(count_joins(joins)) == (4, 2, 0, 1, 1)
    header, (row,) = groups_table(layout, scenes_of(layout, wall.fragments))
    assert row[header.index("joins_without_loop")] == 1
    write_results(tmp_path, layout, wall.fragments, wall.load_cutout)
    page.goto((tmp_path / "report.html").as_uri() + "#tab=joins")
    expect(page.locator("#summary")).to_contain_text("No loop supports 1 of the joins")
    expect(page.get_by_text("No loop supports it")).to_have_count(1)
    page.check("#loopless")
    expect(page.locator(".badge")).to_have_text(["No loop supports it"])


def test_it_can_be_used_by_keyboard_alone(page):
    def reach(text):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate(FOCUSED).startswith(text):
                return page.keyboard
        pytest.fail(f"The Tab key never reaches {text}.")

    reach("Joins").press("Enter")
    expect(page.locator("#position")).to_have_text("1 to 24 of 32")
    assert page.evaluate(FOCUSED) == "Joins (32)"
    reach("Next").press("Enter")
    expect(page.locator("#position")).to_have_text("25 to 32 of 32")
    page.keyboard.press("Tab")
    assert page.evaluate(FOCUSED).startswith("Enlarge: Join 25")
    page.keyboard.press("Enter")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("End")  # of the zoom
    before = page.locator("#stage").evaluate("stage => stage.scrollTop")
    reach("The enlarged picture").press("ArrowDown")
    page.wait_for_function("before => before > 0 && document.querySelector('#stage').scrollTop > before", arg=before)
    page.keyboard.press("Escape")
    assert page.evaluate(FOCUSED).startswith("Enlarge: Join 25")
    reach("Find a fragment").type("P 2")
    expect(page.locator("#found h2")).to_have_text(["P 2"])
    reach("What may fit").press("Enter")
    expect(page.locator("#cards b")).to_have_text(["P 1", "P 2"])
    assert page.evaluate(FOCUSED) == "Results"


@pytest.mark.parametrize("width", [1280, 360])
def test_nothing_runs_off_the_screen_and_axe_finds_nothing_serious(page, width):
    page.set_viewport_size({"width": width, "height": 720})
    page.fill("#search", "P 1")
    for tab in ("Groups", "To try", "Not joined", "Joins"):
        page.locator("#tabs").get_by_role("link", name=tab).click()
        expect(page.locator("#tabs [aria-current=page]")).to_contain_text(tab)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert tab != "Groups" or serious_faults(page) == []
    assert serious_faults(page) == []
    page.locator("#cards button").first.click()
    expect(page.get_by_role("button", name="Close")).to_be_in_viewport(ratio=1)
    assert serious_faults(page) == []


def test_says_so_when_copied_without_its_pictures(page, results, tmp_path):
    shutil.copy(results / "report.html", tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#missing")).to_be_visible()
