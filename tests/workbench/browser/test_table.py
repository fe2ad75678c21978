import numpy as np
import pytest
from playwright.sync_api import expect

from recon.actions.correct.inventory import import_inventory
from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from recon.geometry.poses import Pose
from recon.geometry.transforms import apply
from recon.project.references import read_reference
from tests.workbench.browser.visitor import TABLET
from tests.workbench.conftest import in_force, joined_pairs, largest


def near(pose, length=1e-3, turn=1e-5):
    return pytest.approx(pose[0], abs=length), pytest.approx(pose[1], abs=turn)


def between(poses, a, b):
    return Pose(*poses[a][::-1]).inverse() @ Pose(*poses[b][::-1])


def test_drag_turn_snap_pin_undo_and_reload(visit, project):
    ada, fragment = visit(project, "table"), largest(project)
    name = fragment.id
    home = ada.poses()[name]
    ada.pick(name)
    expect(ada.panel.locator("h1")).to_have_text(fragment.inventory)
    ada.drag(ada.spot(name), ada.on_screen(home[0] + 3 + 2j))
    assert ada.poses()[name][0] == pytest.approx(home[0] + 3 + 2j, abs=0.3)
    ada.drag(ada.knob(), ada.knob() + np.array([10, 0]))
    astray = ada.poses()[name]
    assert 0.02 < np.angle(astray[1] / home[1]) < 0.2

    ada.press("Snap to fit")
    ada.told("Snapped")
    snapped = ada.poses()[name]
    assert snapped == near(home, 0.8, 0.02)
    ada.press("Pin to")
    ada.told("pinned together")
    ada.undo("pinned together")
    ada.undo("is moved")
    assert (in_force(project), ada.poses()[name]) == ([], near(astray))

    ada.pick(name)
    ada.page.keyboard.press("s")
    ada.told("Snapped")
    ada.page.keyboard.press("p")
    ada.told("pinned together")
    ada.reload()
    assert ada.poses()[name] == near(snapped)
    (pin,) = in_force(project)
    ada.followed()
    assert pin.kind == "lock" and any(name in pair and pair <= set(pin.ids) for pair in joined_pairs(project))


def test_moves_are_kept_through_a_filter_a_reload_and_answers_and_a_colleague_sees_them(visit, loose, tmp_path):
    names = sorted(Workbench(loose).shapes.fragments)
    rows = [f"{name},US {number % 2}" for number, name in enumerate(names)]
    (tmp_path / "contexts.csv").write_text("\n".join(["fragment,context", *rows]), encoding="utf-8")
    import_inventory(loose, tmp_path / "contexts.csv")
    ada = visit(loose, "table")
    ben, home = visit(ada.desk, "table", name="Ben"), ada.poses()[names[0]]
    ada.page.get_by_label("Show only").select_option(label="US 0")
    assert sorted(ada.poses()) == names[::2]
    ada.drag(ada.spot(names[0]), ada.spot(names[0]) + np.array([-25, -30]))
    moved = ada.poses()[names[0]]
    assert abs(moved[0] - home[0]) > 5
    ada.page.get_by_label("Show only").select_option(label="All fragments")
    assert ada.poses()[names[0]] == ben.poses()[names[0]] == near(moved)

    ben.open("Joins")
    for key in "yyn":
        ben.answer(key)
    ada.reload()
    assert ada.poses()[names[0]] == near(moved)
    ada.press("Tidy up")
    ada.press("Tidy up", ada.page.get_by_role("dialog"))
    ada.told("tidied")
    assert ada.poses()[names[0]] != near(moved)
    ada.undo("tidied")
    assert ada.poses()[names[0]] == near(moved)


def test_pins_hold_when_the_table_is_started_from_a_draft(visit, loose):
    now = Workbench(loose).snapshot()
    wrong = now.layout.suggestions[-1]
    Ledger.open(loose).answer("accept", wrong.a, wrong.b, transform=wrong.transform)
    ada = visit(loose, "drafts")
    ada.press("Lay it on the light table")
    ada.told("The draft is on the table")
    poses, shapes = ada.poses(), now.shapes
    assert between(poses, wrong.a, wrong.b).distance(shapes.relative_pose(wrong.a, wrong.b, wrong.transform), 25) < 0.01
    free = [one for one in now.layout.drafts[0].joins if not {one.a, one.b} & {wrong.a, wrong.b}]
    drafted = [(one.a, one.b, shapes.relative_pose(one.a, one.b, one.transform)) for one in free]
    assert free and all(shapes.same_position(pose, between(poses, a, b)) for a, b, pose in drafted)
    assert [one.kind for one in in_force(loose)] == ["accept"]


def test_pin_takes_what_is_picked_and_nothing_else(visit, project):
    ada = visit(project, "table")
    chosen = sorted(ada.poses())[:5]
    ada.press("Pick several")
    for name in chosen:
        ada.pick(name)
    ada.press("Pin these 5")
    ada.told("pinned together")
    assert [sorted(one.ids) for one in in_force(project)] == [chosen]


def test_a_gap_offers_its_fragment_and_the_ruler_measures(visit, project):
    ada, fragment = visit(project, "table"), largest(project)
    name = fragment.id
    home = ada.poses()[name][0]
    ada.press("Zoom out")
    ada.pick(name)
    ada.drag(ada.spot(name), (110, 400))
    ada.click(home)
    expect(ada.panel.locator(".choice").first).to_contain_text(fragment.inventory)
    ada.press("Put it there")
    assert ada.poses()[name][0] == pytest.approx(home, abs=1.5)

    ada.page.get_by_text("Say more about it").click()
    ada.press("Mark the wall's edge")
    ada.page.mouse.click(*ada.spot(name) + 15)
    ada.told("wall's edge")
    ada.press("Ruler")
    ada.drag(ada.on_screen(home), ada.on_screen(home + 30 + 40j))
    measured, unit = ada.page.locator(".hint").last.inner_text().split()[:2]
    assert (float(measured), unit) == (pytest.approx(50, abs=1), "mm.")


def test_put_it_there_moves_the_group_that_is_shown_and_never_the_one_that_is_picked(visit, project):
    ada, name = visit(project, "table"), largest(project).id
    ada.press("Zoom out")
    ada.pick(name)
    ada.drag(ada.spot(name), (110, 400))
    before = ada.poses()
    for count in (1, 7):
        ada.panel.locator(".fits .choice").first.click()
        ada.page.get_by_label("With its group of 7").set_checked(count > 1)
        ada.press("Put it there")
        after = ada.poses()
        moved = [one for one in before if after[one] != near(before[one])]
        assert len(moved) == count and name not in moved
        ada.undo("moved on the table")
        ada.page.keyboard.press("Escape")
        ada.pick(name)


def test_fingers_pinch_pan_and_drag_a_group_on_a_tablet(visit, project):
    ada, name = visit(project, "table", device=TABLET), largest(project).id
    before, span = ada.poses(), np.ptp([ada.on_screen(0j), ada.on_screen(100 + 0j)], axis=0)[0]
    middle, apart = np.array([384.0, 400]), np.array([100, 0])
    ada.touch((middle - apart, middle - apart / 2), (middle + apart, middle + apart / 2))
    assert ada.on_screen(100 + 0j)[0] - ada.on_screen(0j)[0] == pytest.approx(span / 2, rel=0.02)
    start = ada.spot(name)
    ada.touch((start, start + 40))
    assert ada.spot(name) == pytest.approx(start + 40, abs=1) and ada.poses() == before

    for _ in range(2):
        ada.page.touchscreen.tap(*ada.spot(name))
    expect(ada.panel.locator("h1")).to_have_text("8 fragments picked")
    ada.touch((ada.spot(name), ada.on_screen(before[name][0] + 30)))
    assert [place - before[one][0] for one, (place, _) in ada.poses().items()] == pytest.approx([30] * 8, abs=1)


def test_places_are_answered_for_what_is_shown_and_two_that_overlap_are_a_notice(visit, pictured):
    ada, fragment = visit(pictured, "table"), largest(pictured)
    name, poses = fragment.id, ada.poses()
    home, other = poses[name][0], max(poses, key=lambda one: abs(poses[one][0] - poses[name][0]))
    for _ in range(2):
        ada.pick(name)
    ada.press("None of these 8 here")
    ada.told("and so for 7 more")
    assert sorted((one.kind, *one.ids) for one in in_force(pictured)) == [("misplace", one) for one in sorted(poses)]
    ada.undo("and so for 7 more")

    ada.page.keyboard.press("Escape")
    ada.pick(name)
    ada.drag(ada.spot(name), ada.on_screen(home + 4 + 3j))
    ada.press("Snap to the picture")
    ada.told("Snapped to the picture")
    assert abs(ada.poses()[name][0] - home) < 0.5
    ada.press("Accept this place")
    ada.told("has its place")
    ada.drag(ada.spot(name), (60, 400))
    ada.click(home)
    expect(ada.panel.locator(".choice", has_text="by the old picture").first).to_contain_text(fragment.inventory)
    assert [(one.kind, one.ids) for one in in_force(pictured)] == [("place", [name])]

    ada.pick(other)
    ada.drag(ada.spot(other), ada.on_screen(home))
    ada.press("Accept this place")
    expect(ada.page.get_by_role("alert")).to_contain_text("the two places overlap")
    ada.undo("has its place")
    expect(ada.page.get_by_role("alert")).to_be_hidden()


def test_a_picture_is_aligned_from_four_corners_and_undo_takes_that_back(visit, pictured):
    (wall,), ada = Ledger.open(pictured).layout.walls, visit(pictured, "pictures")
    for corner in apply(wall.to_picture, [[20, 20], [120, 20], [120, 70], [20, 70]]):
        ada.click(corner)
    ada.page.get_by_label("Width").fill("105")
    ada.page.get_by_label("Height").fill("52")
    ada.press("Align, and assemble again")
    ada.told("on the old picture")
    assert read_reference(pictured, wall.file).size == [105, 52]
    ada.undo("reference.jpg is aligned")
    assert read_reference(pictured, wall.file).size is None
    expect(ada.page.locator(".guide")).to_contain_text("Assemble again")
