import numpy as np
from playwright.sync_api import expect

import recon
from recon.actions.review import Workbench
from recon.geometry.transforms import apply
from tests.actions.find.conftest import Wall
from tests.browser import serious_faults
from tests.patience import wait_until
from tests.workbench.conftest import in_force, joined_pairs

_ON_SIDE = """async ([side, point]) => {
  const stage = (await import("/static/views/finding/pointing.js")).stages[side];
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  const [{ left, top }, [x, y]] = [stage.canvas.getBoundingClientRect(), stage.toScreen(point)];
  return [left + x, top + y];
}"""


def tap(page, side, point):
    page.mouse.click(*page.evaluate(_ON_SIDE, [side, list(map(float, point))]))


def ready(page):
    page.locator(".candidates[aria-busy=false]").wait_for()
    return page.locator(".candidate")


def test_a_round_of_sheets_and_the_layout_follows_by_itself(visit, loose):
    ada = visit(loose, "sheets")
    ada.press("Start the round")
    expect(ready(ada.page)).to_have_count(12)
    assert serious_faults(ada.page) == []
    ada.press("Keep", ada.page.locator(".candidate").last)
    ada.told("may join")
    first, shown = ada.page.url, ready(ada.page).first.get_attribute("data-candidate")
    ada.page.keyboard.press("x")
    ada.told("11 positions are refused")
    expect(ada.panel).to_contain_text("1 of 8 groups")
    assert ada.page.url != first and [one.kind for one in in_force(loose)] == ["maybe", *["reject"] * 11]
    ada.undo("11 positions")

    ada.page.goto(first)
    expect(ready(ada.page).first).to_have_attribute("data-candidate", shown)
    ada.press("Enlarge")
    ada.page.keyboard.press("y")
    ada.told("joins")
    expect(ada.panel).to_contain_text("its group of 2")
    ada.followed()
    assert {*in_force(loose)[-1].ids} in joined_pairs(loose)


def test_two_taps_say_where_and_the_bench_sheet_takes_ticks(visit, loose, assembled):
    wall, shapes = Wall(assembled), Workbench(loose).shapes
    join = wall.joins[0]
    ada = visit(loose, f"point/{join.a}/{join.b}")
    ada.press("I cannot say where")
    ada.told("in a position that is not known")
    ada.open("Sheets", "Point")
    ada.page.get_by_role("link", name=wall.fragments[join.a].name).click()
    for side, (name, point) in enumerate(zip((join.a, join.b), wall.taps(join), strict=True)):
        tap(ada.page, side, apply(shapes.to_local[name], np.array([point]))[0])
    ada.press("Yes", ready(ada.page).first)
    ada.told("joins")
    (accepted,) = in_force(loose)
    assert accepted.kind == "accept" and wall.error(accepted.links[0][2]) < 2

    ada.open("Bench sheet")
    ada.press("Make one of the best")
    ada.page.locator(".bench .current").wait_for()
    ada.page.keyboard.type("nse")
    wait_until(lambda: [one.kind for one in in_force(loose)] == ["accept", "reject", "reject", "join"])
    expect(ada.page.locator(".bench [aria-pressed=true]")).to_have_count(2)
    expect(ada.page.locator(".bench [aria-pressed=true]").last).to_have_text("Not as drawn")


def test_the_page_says_when_an_answer_stands_against_strong_evidence(visit, project):
    join = next(one for one in recon.load_layout(project).joins if one.in_loop)
    ada = visit(project, "decisions")
    Workbench(project).ledger("Ada").answer("reject", join.a, join.b)
    remark = ada.page.locator(".thoughts")
    expect(remark).to_contain_text("a loop of other joins supports it")
    wait_until(lambda: {join.a, join.b} not in joined_pairs(project))
    ada.press("Withdraw", remark)
    expect(remark).to_have_count(0)
    wait_until(lambda: {join.a, join.b} in joined_pairs(project))
