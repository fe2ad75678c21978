"""The report, opened from the disk in a real browser."""

import io
import shutil
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest
from playwright.sync_api import expect

from recon.render.results import write_results
from tests.builders import AWKWARD_NAMES, build_wall, paint

PICTURES_READY = """async () => {
    const pictures = [...document.querySelectorAll("#stage image")];
    await Promise.all(pictures.map(each => Object.assign(new Image(), {src: each.href.baseVal}).decode()));
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""
ON_SCREEN = """(svg, points) => points.map(([x, y]) => {
    const point = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
    return [point.x, point.y];
})"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """31 joins in loops, one in none, and two suggestions."""
    folder = tmp_path_factory.mktemp("résultats #1")
    wall = build_wall(groups=((5, 4), (2, 1), (1, 1)), names=AWKWARD_NAMES, tilt=2e-4)
    write_results(folder, replace(wall.layout, stopped_early=True), wall.fragments, wall.load_cutout)
    return folder


@pytest.fixture
def page(chromium, results):
    page, faults = chromium.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.goto((results / "report.html").as_uri())
    yield page
    page.close()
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
    expect(page.locator("article b")).to_have_text(["tray_001-21", "tray_001-23"])
    assert_colours(page, [[10, 10], [-42, 10], [-12, 30]], [[10, 10], [10, 10], [40, 30]])


def test_awkward_names_stay_text_and_can_be_found(page):
    page.get_by_role("link", name="Joins (32)").click()
    for name in AWKWARD_NAMES:
        page.fill("#search", name.upper())
        expect(page.locator("article").filter(has_not_text=name)).to_have_count(0)
        assert name in page.locator("article b").all_text_contents()
    assert page.locator("i").count() == 0


def test_says_so_when_copied_without_its_pictures(page, results, tmp_path):
    shutil.copy(results / "report.html", tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#missing")).to_be_visible()
