import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect, sync_playwright
from typer.testing import CliRunner

import recon
from recon.actions.decide.ledger import Ledger
from recon.cli import app
from recon.geometry.polylines import centroid, signed_area
from recon.geometry.transforms import apply
from recon.project import Project
from recon.project.decisions import DecisionStore
from recon.project.references import read_reference
from tests.identity.crate import Crate, Piece, at, paint
from tests.identity.crate import piece as shard
from tests.reference.conftest import fallen, placed  # noqa: F401
from tests.workbench.conftest import FORMULA, MARKUP, holds, joined_pairs
from tests.workbench.page import Bench

TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
PATIENCE = 120_000  # the first solve on a new machine compiles the matcher


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser, serve):
    """Opens a project's workbench; a script error or a request to anywhere else fails the test."""
    faults, pages = [], []

    def start(folder, **device):
        address, page = serve(folder), browser.new_page(**device)
        pages.append(page)
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address)
        expect(page.locator("nav [aria-current=page]")).to_be_visible()
        bench = Bench(page)
        bench.faults = faults
        return bench

    yield start
    for page in pages:
        page.close()
    assert faults == []


def in_force(project):
    return [decision for decision in DecisionStore(project).all() if decision.status == "in force"]


def largest(project):
    return max(Project.open(project).fragments(), key=lambda fragment: fragment.area_mm2)


def test_answer_by_key_undo_solve_again_and_reload(visit, project):
    bench = visit(project)
    page = bench.page
    expect(page.locator("#view-queue aside")).to_contain_text(f"Photo {FORMULA} & é.jpg")
    expect(page.locator("#view-queue aside")).to_contain_text(f"Inventory {MARKUP}")
    page.keyboard.press("m")
    bench.told("may join")
    page.keyboard.press("u")
    bench.told("Undone")
    assert in_force(project) == []

    page.fill("#note", MARKUP + " yn")  # typing a note must not answer
    page.keyboard.press("Enter")
    page.keyboard.press("n")
    bench.told("does not join")
    page.keyboard.press("y")
    bench.told("joins")
    rejected, accepted = in_force(project)
    assert (rejected.kind, rejected.note, accepted.kind, accepted.author) == ("reject", MARKUP + " yn", "accept", "Ada")

    bench.solve()
    assert not holds(project, rejected.pair(*rejected.members)) and holds(project, accepted.pair(*accepted.members))

    page.reload()
    bench.open("Decisions")
    expect(page.locator("#decision-list li")).to_have_count(2)
    expect(page.get_by_label(f"Note on decision {rejected.number}")).to_have_value(MARKUP + " yn")
    page.click("#undo")
    bench.told("Undone")
    assert [decision.number for decision in in_force(project)] == [rejected.number]
    assert page.locator("b", has_text='"x"').count() == 0


def test_an_answer_that_was_not_saved_is_not_shown_as_saved(visit, project):
    bench = visit(project)
    question = bench.page.locator("#view-queue aside").inner_text()
    bench.page.route("**/api/decisions", lambda route: route.abort())
    bench.press("Yes")
    bench.told("may not be saved")
    assert bench.page.locator("#view-queue aside").inner_text() == question
    expect(bench.page.locator("#undo")).to_be_disabled()
    bench.faults[:] = [fault for fault in bench.faults if "may not be saved" not in fault]


def test_drag_turn_snap_pin_undo_and_reload(visit, project):
    bench, name = visit(project), largest(project).id
    bench.open("Light table")
    home = bench.poses()[name]
    bench.page.mouse.click(*bench.spot(name))
    expect(bench.page.locator("#view-table h1")).to_have_text(name)
    bench.drag(bench.spot(name), bench.on_screen(home[0] + 3 + 2j))
    assert bench.poses()[name][0] == pytest.approx(home[0] + 3 + 2j, abs=0.3)
    bench.drag(bench.knob(), bench.knob() + np.array([10, 0]))
    astray = bench.poses()[name]
    assert 0.02 < np.angle(astray[1] / home[1]) < 0.2

    bench.press("Snap to fit")
    bench.told("Snapped")
    snapped = bench.poses()[name]
    assert snapped[0] == pytest.approx(home[0], abs=0.8) and snapped[1] == pytest.approx(home[1], abs=0.02)
    bench.press("Pin these")
    bench.told("pinned together")
    bench.page.click("#undo")
    bench.told("Undone")
    bench.page.click("#undo")
    assert (in_force(project), bench.poses()[name]) == ([], astray)

    bench.page.keyboard.press("s")
    bench.told("Snapped")
    bench.page.keyboard.press("p")
    bench.told("pinned together")
    bench.page.reload()
    expect(bench.page.locator("#view-table h1")).to_have_text("8 fragments")
    assert bench.poses()[name] == snapped
    (pin,) = in_force(project)
    bench.solve()
    assert pin.kind == "lock" and any(name in pair and pair <= set(pin.ids) for pair in joined_pairs(project))


def test_a_gap_offers_its_fragment_and_the_ruler_measures(visit, project):
    bench, name = visit(project), largest(project).id
    bench.open("Light table")
    home = bench.poses()[name][0]
    for _ in range(2):
        bench.press("Zoom out")
    bench.page.mouse.click(*bench.spot(name))
    bench.drag(bench.spot(name), (120, 400))
    bench.click(home, "table")
    expect(bench.page.locator("#view-table .choice").first).to_contain_text(name)
    bench.press("Put it there")
    assert bench.poses()[name][0] == pytest.approx(home, abs=1.5)

    bench.press("Mark wall's edge")
    bench.page.mouse.click(*bench.spot(name) + 15)
    bench.told("wall's edge")
    bench.press("Ruler")
    bench.drag(bench.on_screen(home), bench.on_screen(home + 60 + 80j))
    measured, unit = bench.page.locator("#view-table .hint").inner_text().split()[:2]
    assert (float(measured), unit) == (pytest.approx(100, abs=1), "mm.")


def test_fingers_pinch_pan_and_drag_a_group_on_a_tablet(visit, project):
    bench, name = visit(project, **TABLET), largest(project).id
    page = bench.page
    page.tap("#maybe")
    bench.told("may join")
    assert page.evaluate("document.documentElement.scrollWidth") == 768
    bench.open("Light table")
    before, span = bench.poses(), np.ptp([bench.on_screen(0j), bench.on_screen(100 + 0j)], axis=0)[0]
    middle, apart = np.array([384.0, 380]), np.array([100, 0])
    bench.touch((middle - apart, middle - apart / 2), (middle + apart, middle + apart / 2))
    assert bench.on_screen(100 + 0j)[0] - bench.on_screen(0j)[0] == pytest.approx(span / 2, rel=0.02)
    start = bench.spot(name)
    bench.touch((start, start + 40))
    assert bench.spot(name) == pytest.approx(start + 40, abs=1) and bench.poses() == before

    page.touchscreen.tap(*bench.spot(name))
    page.touchscreen.tap(*bench.spot(name))
    expect(page.locator("#view-table h1")).to_have_text("8 fragments picked")
    bench.touch((bench.spot(name), bench.on_screen(before[name][0] + 30)))
    assert [place - before[one][0] for one, (place, _) in bench.poses().items()] == pytest.approx([30] * 8, abs=1)


def test_a_contradiction_is_shown_in_words_and_can_be_undone(visit, project):
    (a, b), ledger = joined_pairs(project)[0], Ledger.open(project, MARKUP)
    ledger.answer("accept", a, b)
    bench = visit(project)
    bench.open("Light table")
    bench.page.fill("#find", ledger.find(a).inventory)
    bench.page.keyboard.press("Enter")
    bench.press("Exclude")
    notice = bench.page.get_by_role("alert")
    expect(notice).to_contain_text(f"1. {a} joins {b} ({MARKUP}")
    expect(notice).to_contain_text(f"2. {a} is excluded")
    bench.page.click("#solve")
    bench.told("Decisions 1, 2 cannot all hold")
    notice.get_by_role("button", name="Undo").first.click()
    expect(notice).to_be_hidden()
    assert [decision.kind for decision in in_force(project)] == ["exclude"]
    assert " + ".join(sorted((a, b))) in bench.solve().split("TAKEN APART")[1]


def test_the_first_solve_starts_from_the_page_and_its_facts_are_saved(visit, ingested):
    bench = visit(ingested)
    expect(bench.page.locator("#no-question")).to_contain_text("Nothing is assembled yet")
    summary = bench.solve()
    assert f"{len(joined_pairs(ingested))} joins made" in summary
    bench.open("Facts")
    expect(bench.page.locator("#fact-text")).to_contain_text("good_match(")
    with bench.page.expect_download() as download:
        bench.page.click("#save-facts")
    assert Path(download.value.path()).read_bytes() == (ingested / "results" / "instance.lp").read_bytes()


def test_an_outline_is_dropped_restored_redrawn_and_split(visit, ingested):
    bench, fragment = visit(ingested), largest(ingested)
    middle = centroid(fragment.outline)

    def areas():
        return {one.id: signed_area(one.outline) for one in Project.open(ingested).fragments()}

    bench.open("Photos")
    bench.click(middle, "photos")
    bench.press("drop it")
    bench.told("dropped")
    assert fragment.id not in areas()
    bench.press("restore it")
    bench.told("restored")

    bench.press("Redraw outline")
    for corner in ((-60, -50), (60, -50), (60, 50), (0, 90)):
        bench.click(middle + corner, "photos")
    bench.page.click("#undo")
    bench.click(middle + np.array([-60, 50]), "photos")
    bench.press("Save this outline")
    bench.told("redrawn")
    assert areas()[fragment.id] == pytest.approx(120 * 100, rel=0.03)

    bench.press("Split in two")
    for end in ((0, -70), (0, 70)):
        bench.click(middle + end, "photos")
    bench.press("Split along this line")
    bench.told("split")
    assert [areas()[fragment.id + part] for part in "ab"] == pytest.approx([6000, 6000], rel=0.08)


def test_nudging_moves_one_stretch_of_an_outline_and_leaves_the_rest_exact(visit, ingested):
    bench, fragment = visit(ingested), largest(ingested)
    left, right = (fragment.outline[index(fragment.outline[:, 0])] for index in (np.argmin, np.argmax))
    bench.open("Photos")
    bench.click(centroid(fragment.outline), "photos")
    bench.press("Nudge outline")
    expect(bench.page.get_by_role("button", name="Save this outline")).to_be_disabled()
    for point, pull in ((right, (12, 0)), (left, (-12, 0))):
        bench.drag(bench.on_screen(point, "photos"), bench.on_screen(point + pull, "photos"))
    bench.page.click("#undo")
    bench.press("Save this outline")
    bench.told("redrawn")
    (nudged,) = (one.outline for one in Project.open(ingested).fragments() if one.id == fragment.id)
    assert nudged[:, 0].max() == pytest.approx(right[0] + 12, abs=1.5)
    far = fragment.outline[np.hypot(*(fragment.outline - right).T) > 60]
    assert shapely.distance(shapely.points(far), shapely.LinearRing(nudged)).max() < 0.3


def test_contrast_ornament_and_the_count_of_questions(visit, project):
    page = visit(project).page
    expect(page.locator("#view-queue .left")).to_contain_text("questions left")
    with page.expect_response(lambda response: "contrast=2" in response.url) as picture:
        page.keyboard.press("c")
    expect(page.locator("#contrast")).to_contain_text("2\N{MULTIPLICATION SIGN}")
    with page.expect_response(lambda response: "/api/ornament" in response.url) as ornament:
        page.keyboard.press("o")
    assert picture.value.ok and ornament.value.json()["regions"]
    expect(page.locator("#ornament")).to_have_attribute("aria-pressed", "true")


def test_drawn_pieces_are_saved_as_an_instance_that_solves(visit, ingested):
    bench = visit(ingested)
    bench.open("Draw")
    for piece in ([(1, -1), (9, -1), (1, -7)], [(20, -9), (20, -3), (12, -9)]):
        for corner in [*piece, piece[0]]:
            bench.click(corner, "draw")
    bench.page.reload()
    bench.press("Save as an instance")
    bench.told("Saved 2 pieces")
    path = ingested / "drawings" / "pieces-1.lp"
    assert "poly(0,1,9,1)." in path.read_text()
    assert CliRunner().invoke(app, ["solve", str(path)]).output.count("poly_out(") == 6


def test_undo_takes_back_the_last_thing_done_in_any_view(visit, project):
    bench, dropped = visit(project), largest(project)
    bench.page.keyboard.press("y")
    bench.told("Saved")
    bench.open("Decisions")
    bench.page.wait_for_function(
        "() => document.querySelector('#decision-list canvas').getContext('2d')"
        ".getImageData(0, 0, 300, 200).data.some(Boolean)"
    )
    bench.open("Photos")
    bench.click(centroid(dropped.outline), "photos")
    bench.press("Not a fragment")
    bench.told("is dropped")
    expect(bench.page.locator("#notices")).to_contain_text(f"{dropped.id} was dropped")
    bench.page.keyboard.press("u")
    bench.told("Undone")
    assert largest(project).id == dropped.id and len(in_force(project)) == 1
    expect(bench.page.locator("#notices")).to_be_hidden()


def test_lookalikes_are_settled_in_the_workbench(visit, tmp_path):
    crate = Crate(tmp_path)
    twins = [Piece(shard(1).outline, paint(1, plain=True)) for _ in range(2)]
    crate.photograph("a.jpg", {twins[0]: at(0), twins[1]: at(1, 2)})
    crate.photograph("b.jpg", {twins[0]: at(4, 1)})
    crate.ingest()
    bench = visit(crate.project)
    bench.open("Identity")
    bench.page.wait_for_function("() => document.querySelector('img.sighting').naturalWidth > 0")
    for button, count in (("The same", 2), ("Use this one", 2), ("Another fragment", 3)):
        bench.press(button)
        bench.told("Saved")
        assert len(crate.ids()) == count
    bench.page.keyboard.press("u")
    bench.told("Undone")
    assert [fragment.source for fragment in crate.fragments()] == ["a.jpg"] * 2


def test_a_fragment_is_taken_off_the_picture_found_again_and_accepted(visit, placed):  # noqa: F811
    bench = visit(placed)
    bench.open("Light table")
    name = next(place.fragment for place in Ledger.open(placed).layout.places if place.chosen)
    home = bench.poses()[name][0]
    bench.page.mouse.click(*bench.spot(name))
    bench.drag(bench.spot(name), bench.on_screen(home + 4 + 3j))
    bench.press("Snap to the picture")
    bench.told("Snapped to the picture")
    assert abs(bench.poses()[name][0] - home) < 0.5
    bench.press("Accept this place")
    bench.told("has its place")
    bench.drag(bench.spot(name), bench.on_screen(home.real + 30j))
    bench.click(home, "table")
    expect(bench.page.locator(".fits .choice", has_text="by the old picture").first).to_contain_text(name)
    assert [one.kind for one in in_force(placed)] == ["place"]


def test_a_picture_is_aligned_from_four_corners(visit, placed):  # noqa: F811
    (wall,), bench = Ledger.open(placed).layout.walls, visit(placed)
    bench.open("Pictures")
    for corner in apply(wall.to_picture, [[20, 20], [120, 20], [120, 90], [20, 90]]):
        bench.click(corner, "align")
    bench.page.get_by_label("Width").fill("105")
    bench.page.get_by_label("Height").fill("72")
    bench.press("Align, and solve again")
    expect(bench.page.get_by_role("dialog")).to_contain_text("on the old picture")
    assert read_reference(placed, wall.file).size == [105, 72]


def test_a_draft_can_start_the_light_table(visit, ingested):
    recon.assemble_project(ingested, complete=True, min_probability=1 - 1e-12)
    bench = visit(ingested)
    before = bench.poses()
    bench.open("Drafts")
    bench.press("Start the light table from this")
    assert bench.poses() != before and in_force(ingested) == []
