from pathlib import Path

import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from recon.actions.decide.ledger import Ledger
from recon.cli import app
from tests.browser import serious_faults
from tests.workbench.browser.visitor import DESK, PHONE, TABLET
from tests.workbench.conftest import in_force, largest

_VIEWS = """async () => {
  const { STAGES, OTHERS } = await import("/static/shell/views.js");
  return [...STAGES, ...OTHERS].flatMap(({ tabs }) => tabs.map(({ name }) => name));
}"""
_LONG_MESSAGE = "async () => (await import('/static/state/app.js')).complain('That has gone wrong. '.repeat(12))"
# The controls of the frame and of a question that run off the screen, or that something covers.
_OUT_OF_REACH = """() => [...document.querySelectorAll("header a, summary.button, footer button, .answers button")]
  .filter((control) => control.checkVisibility())
  .filter((control) => {
    if (control.matches(".answers *")) control.scrollIntoView({ block: "nearest" });
    const { left, right, top, bottom } = control.getBoundingClientRect();
    const hit = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
    return left < 0 || right > innerWidth + 0.5 || !control.contains(hit);
  })
  .map((control) => control.textContent)"""
_RUNS_OFF = "() => [document.body, document.querySelector('.view')].some((one) => one.scrollWidth > one.clientWidth)"


def test_every_view_fits_every_screen_and_axe_finds_nothing_serious(visit, pictured):
    fragment, ledger = largest(pictured), Ledger.open(pictured)
    ledger.answer("maybe", ledger.layout.joins[0].a, ledger.layout.joins[0].b)
    ada = visit(pictured.rename(pictured.with_name("Casa dei Pittori al lavoro, stanza 12, parete nord")))
    page, photo = ada.page, f"photos/{fragment.in_use.photo}"
    for view in (*page.evaluate(_VIEWS), photo, f"{photo}/scale", f"{photo}/{fragment.id}", f"table/{fragment.id}"):
        page.evaluate("(view) => new Promise((done) => { onhashchange = done; location.hash = view; })", view)
        ada.wait_for_view()
        page.evaluate(_LONG_MESSAGE)
        for device in (TABLET, PHONE, DESK):
            page.set_viewport_size(device["viewport"])
            assert (page.evaluate(_OUT_OF_REACH), page.evaluate(_RUNS_OFF)) == ([], False), (view, device)
        assert page.locator("header").bounding_box()["height"] < 60
        assert serious_faults(page) == [], view


def test_the_work_can_be_done_by_keyboard_alone(visit, project):
    ada, fragment = visit(project, "photos"), largest(project)
    keys = ada.page.keyboard

    def tab_to(target):
        for _ in range(60):
            keys.press("Tab")
            if target.evaluate("(one) => one === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {target}.")

    tab_to(ada.page.get_by_role("link", name="Joins", exact=True))
    keys.press("Enter")
    ada.question()
    tab_to(ada.page.get_by_role("button", name="Maybe"))
    keys.press("Enter")
    ada.told("may join")

    tab_to(ada.page.get_by_role("link", name="Table", exact=True))
    keys.press("Enter")
    tab_to(ada.page.get_by_label("Find a fragment"))
    keys.type(f"{fragment.inventory}\n")
    home = ada.poses()[fragment.id][0]
    for key in ("Escape", "Enter", "Space", "Shift+ArrowRight", "Shift+ArrowRight", "Space"):
        keys.press(key)
    expect(ada.panel.locator("h1")).to_have_text(fragment.inventory)
    moved = ada.poses()[fragment.id][0] - home
    assert moved.real > 1 and moved.imag == pytest.approx(0, abs=1e-3)
    for key, words in (("s", "Snapped"), ("p", "pinned"), ("Control+z", "Undone")):
        keys.press(key)
        ada.told(words)
    assert [one.kind for one in in_force(project)] == ["maybe"]


def test_drawn_pieces_are_saved_as_an_instance_that_solves_and_the_facts_can_be_saved(visit, project):
    ada = visit(project, "draw")
    for piece in ([(1, -1), (9, -1), (1, -7)], [(20, -9), (20, -3), (12, -9)]):
        for corner in [*piece, piece[0]]:
            ada.click(corner)
    ada.reload()
    ada.press("Save as an instance")
    ada.told("Saved 2 pieces")
    path = project / "drawings" / "pieces-1.lp"
    assert "poly(0,1,9,1)." in path.read_text()
    assert CliRunner().invoke(app, ["solve", str(path)]).output.count("poly_out(") == 6

    ada.open("The solver's facts")
    ada.page.get_by_label("Only lines with").fill("good_match(")
    expect(ada.page.locator("pre")).to_contain_text("good_match(")
    with ada.page.expect_download() as download:
        ada.page.get_by_role("link", name="Save as instance.lp").click()
    assert Path(download.value.path()).read_bytes() == (project / "results" / "instance.lp").read_bytes()
