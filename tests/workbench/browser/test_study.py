import pypdf
import pytest
from playwright.sync_api import expect

from recon.actions.study.material import Finds
from recon.actions.study.walls import Walls
from tests.workbench.conftest import MARKUP, in_force, largest


def test_name_a_plaque_restore_a_wall_publish_it_and_undo(visit, project):
    ada, fragment = visit(project, "plaques"), largest(project).id
    page = ada.page
    page.get_by_label("Name", exact=True).fill(MARKUP)
    ada.press("Save")
    expect(page.locator("article h2")).to_have_text(MARKUP)
    page.get_by_label("A name, old or new").fill("plaque a")
    expect(page.locator("article")).to_contain_text("Formerly Plaque A")

    ada.open("Table", "Walls")
    for label, text in (("Name", "North"), ("Width (mm)", "1000"), ("Height (mm)", "600")):
        page.get_by_label(label, exact=True).fill(text)
    ada.press("Add the wall")
    page.get_by_role("link", name="Open on the light table").click()
    page.get_by_label("Put a plaque on it").select_option(label=MARKUP)
    ada.told("as supposed")
    (wall,) = Walls.of(Finds.open(project)).every
    corner = ada.poses()[fragment][0] - wall.placings[0].poses[fragment].shift

    ada.press("Pick a colour")
    ada.pick(fragment)
    expect(page.get_by_label("Colour", exact=True)).not_to_have_value("#9c3a2e")
    colour = page.get_by_label("Colour", exact=True).input_value()
    ada.press("Band")
    ada.drag(ada.on_screen(corner + 100 + 40j), ada.on_screen(corner + 105 + 90j))
    ada.told("Band 1 is drawn")
    ada.pick(fragment)
    ada.press("Place as certain")
    ada.told("as certain")
    (wall,) = Walls.of(Finds.open(project)).every
    assert (wall.marks[0].box, wall.marks[0].colour) == (pytest.approx((0, 40, 1000, 90), abs=3), colour)
    assert wall.placings[0].is_certain and not in_force(project)

    ada.open("Results", "Publish")
    page.get_by_role("combobox", name="What").select_option(label="Restitution of a wall")
    ada.press("Make the restitution")
    page.locator(".made").wait_for()
    assert MARKUP in pypdf.PdfReader(project / "exports/restitution.pdf").pages[0].extract_text()

    ada.reload()
    for words in ("as certain", "Band 1", "as supposed", "North is added", "is now called"):
        ada.undo(words)
    assert not Walls.of(Finds.open(project)).every
    assert '"plaque":"Plaque A"' in (project / "results/layout.json").read_text("utf-8")
