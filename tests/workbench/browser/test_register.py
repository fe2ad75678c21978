"""Sorting and describing fragments, axes, quantities, the archive and merging, in a browser."""

import shutil
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

import recon
from recon.actions.backup import backup
from recon.actions.correct.cells import fill_column, set_cells
from recon.actions.decide.ledger import Ledger
from recon.geometry.polylines import centroid
from recon.project import Project
from tests.browser import serious_faults
from tests.workbench.conftest import MARKUP, in_force


def column(project, heading):
    return [row.get(heading) for row in recon.load_register(project).values()]


def test_fragments_are_sorted_filtered_and_given_a_value_which_is_undone(visit, ingested):
    fragments = Project.open(ingested).fragments()
    fill_column(ingested, MARKUP, {one.id: str(13 - number) for number, one in enumerate(fragments)})
    ada = visit(ingested, "fragments")
    page, names = ada.page, ada.page.locator(".tile strong")
    page.get_by_label("Sort by").select_option(label=MARKUP)
    expect(names).to_have_text([one.name for one in fragments[::-1]])
    page.get_by_label("Filter by").select_option(label=MARKUP)
    page.get_by_label(f"{MARKUP} from").fill("9")
    expect(names).to_have_count(5)
    names.nth(0).click(), names.nth(2).click(modifiers=["Shift"])
    page.get_by_label("Column", exact=True).fill("Malta"), page.get_by_label("Value", exact=True).fill("A")
    ada.press("Set for 3 fragments")
    ada.told("The Malta of 3 fragments is “A”")
    assert column(ingested, "Malta") == [None, None, "A", "A", "A", None, None, None]
    ada.press("Table")
    ada.press("size (cm²)")
    by_size = sorted(fragments[:5], key=lambda one: one.area_mm2)
    expect(page.locator(".register tbody th")).to_have_text([one.name for one in by_size])
    assert serious_faults(page) == []

    ada.reload()
    page.get_by_label("Find a fragment").fill("malta a")
    expect(names).to_have_count(3)
    names.last.click()
    expect(page.locator("aside .card")).to_contain_text("Malta A")
    model = names.last.inner_text()
    ada.press("Sort by likeness")
    expect(names.first).to_have_text(model)
    ada.undo("Malta")
    assert not any(column(ingested, "Malta"))
    ada.press("Suggest lots")
    ada.press("Keep them for the 8")
    ada.told("The lot of 8 fragments")
    assert all(column(ingested, "lot"))


def test_of_ten_thousand_fragments_only_those_in_sight_are_drawn(visit, turned):
    def multiplied(route):
        material = route.fetch().json()
        first = material["fragments"][0] | {"sides": [[[0, 0], [1, 0], [0, 1]]]}
        route.fulfill(json=material | {"fragments": [first | {"id": f"n{n}", "name": f"P {n}"} for n in range(10_000)]})

    ada = visit(turned, "results")
    ada.page.route("**/api/fragments", multiplied)
    ada.page.route("**/api/picture?*", lambda route: route.abort())
    ada.reload()
    ada.open("Fragments")
    for view, items in (("Pictures", ".tile strong"), ("Table", ".register tbody th")):
        ada.press(view)
        ada.page.locator(".long-list").evaluate("(list) => list.scrollTo(0, list.scrollHeight)")
        expect(ada.page.locator(items).last).to_have_text("P 9999")
        expect(ada.page.locator(items).last).to_be_in_viewport()
        assert ada.page.locator(items).count() < 60


def test_an_axis_is_drawn_for_a_tray_and_on_one_back(visit, turned):
    ada, first = visit(turned, "axis/faces"), Project.open(turned).fragments()[0]
    ada.click((40, 250)), ada.click((240, 250))
    ada.press("Save for all 2")
    ada.told("The axis of 2 fragments")
    assert column(turned, "axis") == [0, 0]
    back = next(seen for seen in first.sightings if seen.back)
    ada.page.get_by_role("combobox", name="Photo").select_option(label="backs.jpg")
    middle, way = centroid(first.outline), 30 * np.array([1, 1])
    for on_face in (middle - way, middle + way):
        ada.click(np.linalg.solve(back.to_source, [*on_face, 1])[:2])
    ada.press(f"Save for {first.name}")
    ada.told(f"The axis of {first.name}")
    assert column(turned, "axis") == pytest.approx([45, 0], abs=2)
    ada.undo("The axis of")
    assert column(turned, "axis") == [0, 0]


def test_quantities_are_charted_and_saved_and_so_is_the_archive(visit, turned):
    fill_column(turned, "context", {"faces-01": "US 2", "faces-02": "US 1"})
    ada = visit(turned, "quantities")
    expect(ada.page.locator(".quantities tbody th")).to_have_text(["US 1", "US 2"])
    expect(ada.page.locator(".view .notice")).to_contain_text("2 fragments with no scale: faces-01, faces-02")
    set_cells(turned, ["faces-01"], "weight", "80")  # as a colleague may meanwhile
    expect(ada.page.locator(".quantities tfoot")).to_contain_text("801 not weighed")
    ada.page.get_by_label("And by").select_option(label="photo")
    expect(ada.page.locator(".quantities tbody th")).to_have_text(["US 1", "faces.jpg", "US 2", "faces.jpg"])
    ada.page.get_by_label("Kind of file").select_option(label="CSV")
    ada.press("Export the quantities")
    ada.told("Exported quantities.csv")
    assert (turned / "exports/quantities.csv").read_text("utf-8-sig").splitlines()[-1] == "total,,2,,80.0,2,1"
    ada.open("Archive")
    for _ in range(2):
        ada.press("Make the archive")
        ada.told("Exported archive.zip")
    with ada.page.expect_download() as saved:
        ada.page.get_by_role("link", name="Save archive.zip").click()
    assert "archive/images/faces-01-back.png" in zipfile.ZipFile(saved.value.path()).namelist()


def test_a_backup_is_merged_and_a_disagreement_is_settled_and_both_are_undone(visit, turned, tmp_path):
    theirs = shutil.copytree(turned, tmp_path / "theirs")
    set_cells(turned, ["faces-01"], "mortar", "A"), set_cells(theirs, ["faces-01", "faces-02"], "mortar", "B")
    Ledger.open(theirs, "Bea").never("faces-01", "faces-02")
    ada = visit(turned, "merge")
    ada.page.get_by_label("Choose their backup").set_input_files(backup(theirs, tmp_path / "bea.zip", False).path)
    ada.told("1 cell of the register and 1 decision")
    assert column(turned, "mortar") == ["A", "B"] and len(in_force(turned)) == 1
    ada.reload()
    assert serious_faults(ada.page) == []
    ada.press("Take theirs: The mortar of faces-01")
    ada.told("1 cell of the register and 0 decisions")
    assert column(turned, "mortar") == ["B", "B"]
    ada.undo("Their word"), ada.undo("Merging bea.zip")
    assert column(turned, "mortar") == ["A", None] and not in_force(turned)
