"""An import says what it changes and erases, can be previewed, and can be undone."""

import openpyxl
import pytest

from recon.actions.correct import outlines
from recon.actions.correct.inventory import import_inventory
from recon.actions.imports import list_imports, undo_import
from recon.errors import ReconError
from recon.project import Project
from tests.actions.tables.conftest import register

FIRST = "fragment,inventory,context,note\ntray-01,V 1,US 4,\ntray-02,V 2,US 4,red\n"
SECOND = "fragment,inventory,context,note\ntray-01,,,burnt\ntray-02,V 20,US 4,red\n"
AFTER_FIRST = {"tray-01": ("V 1", "US 4", ""), "tray-02": ("V 2", "US 4", "red")}
CHANGES = """Erased (2):
  V 1 (tray-01): inventory "V 1"
  V 1 (tray-01): context "US 4"
Replaced (1):
  V 2 (tray-02): inventory "V 2" by "V 20"
Added (1):
  V 1 (tray-01): note "burnt"
"""


def test_an_import_lists_what_it_erases_and_changes_and_can_be_undone(project, run):
    run("correct", "inventory", FIRST)
    said = run("correct", "inventory", SECOND)
    assert CHANGES in said and "`recon imports undo 2`" in said and CHANGES in run("imports", "show", "2")
    assert register(project) == {"tray-01": ("", "", "burnt"), "tray-02": ("V 20", "US 4", "red")}
    assert 'inventory "V 20" by "V 2"' in run("imports", "undo") and register(project) == AFTER_FIRST
    assert ["[undone]" in line for line in run("imports", "list").splitlines()] == [False, True]
    with pytest.raises(ReconError, match="already undone"):
        undo_import(project, 2)
    assert undo_import(project).number == 1 and register(project) == {}
    with pytest.raises(ReconError, match="No import is in force"):
        undo_import(project)


def test_a_preview_lists_the_same_and_writes_nothing(project, run):
    run("correct", "inventory", FIRST)
    files = {path: path.read_bytes() for path in project.rglob("*") if path.is_file()}
    said = run("correct", "inventory", SECOND, "--preview")
    assert CHANGES.lower() in said.lower().replace("would be ", "") and "nothing has changed" in said
    assert files == {path: path.read_bytes() for path in project.rglob("*") if path.is_file()}


def test_empty_cells_can_be_told_to_erase_nothing(project, run):
    run("correct", "inventory", FIRST)
    assert "Erased" not in run("correct", "inventory", SECOND, "--no-erase")
    assert register(project)["tray-01"] == ("V 1", "US 4", "burnt")


def test_a_table_that_changes_nothing_says_so_and_is_no_import(project, run):
    run("correct", "inventory", FIRST)
    assert "changes nothing" in run("correct", "inventory", FIRST) and len(list_imports(project)) == 1


def test_undoing_keeps_and_names_what_was_changed_since(project, run):
    run("correct", "inventory", FIRST)
    assert "It had V 2" in run("correct", "number", "V 2", "V 9")
    assert "stay as they are: the inventory of V 9 (tray-02)." in run("imports", "undo")
    assert register(project) == {"tray-02": ("V 9", "", "")}


def test_the_part_of_a_split_is_said_to_lose_only_what_it_does_lose(project, run):
    run("correct", "inventory", FIRST)
    x, y = Project.open(project).photo("tray").objects[0].outline.mean(axis=0)
    outlines.split(project, "tray-01", [[x, y - 150], [x, y + 150]])
    said = run("correct", "inventory", "fragment,context\ntray-01a,US 5\ntray-01b,\n")
    assert 'Replaced (1):\n  tray-01a: context "US 4" by "US 5"' in said and "Erased" not in said
    run("imports", "undo")
    assert register(project)["tray-01a"] == register(project)["tray-01b"] == ("", "US 4", "")


def test_a_cell_with_an_error_is_named_and_changes_nothing(project, run, tmp_path):
    run("correct", "inventory", FIRST)
    book = openpyxl.Workbook()
    for row in (["fragment", "inventory", "context"], ["tray-01", "#N/A", "US 9"], ["tray-02", "=B2", "US 4"]):
        book.active.append(row)
    book.active.append(["#REF!", "V 3"])
    book.save(tmp_path / "finds.xlsx")
    (warning,) = import_inventory(project, tmp_path / "finds.xlsx").warnings
    assert warning.splitlines()[1:] == [
        "  line 2: the cell under inventory holds the error #N/A",
        "  line 3: the cell under inventory holds a formula that was never computed",
        "  line 4: the cell under fragment holds the error #REF!",
    ]
    assert register(project) == AFTER_FIRST | {"tray-01": ("V 1", "US 9", "")}


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (("inventory", "fragment,inventory\ntray-03,v  1\n"), "v  1 (tray-01, tray-03)"),
        (("inventory", "fragment,inventory\ntray-03,V 1\n", "--preview"), "V 1 (tray-01, tray-03)"),
        (("inventory", "fragment,inventory\ntray.jpg,V 7\n"), "V 7 (tray-01, tray-02, tray-03)"),
        (("number", "tray-03", "V 2"), "V 2 (tray-02, tray-03)"),
        (("number", "tray-03", "tray-01"), "tray-01 (tray-01, tray-03)"),
    ],
)
def test_a_number_that_names_another_fragment_too_is_named(run, command, named):
    run("correct", "inventory", FIRST)
    assert f"name more than one fragment: {named}." in run("correct", *command)


def test_two_fragments_may_swap_numbers_but_undoing_warns_of_a_number_given_again(run):
    run("correct", "inventory", FIRST)
    assert "Warning" not in run("correct", "inventory", "fragment,inventory\ntray-01,V 2\ntray-02,V 1\n")
    run("correct", "inventory", "fragment,inventory\ntray-01,\n")
    run("correct", "number", "tray-03", "V 2")
    assert "V 2 (tray-01, tray-03)" in run("imports", "undo")


@pytest.mark.parametrize("name", ["Tablet 7.png", "tablet 7.PNG", "Tablet 7", "box 1\\Tablet 7.png", "Tablet_7"])
def test_a_photo_is_known_by_its_file_name(project, run, name):
    run("correct", "inventory", f"fragment,inventory\n{name},V 7\n")
    assert register(project) == {"Tablet_7-01": ("V 7", "", "")}


def test_a_file_name_that_two_photos_have_needs_its_folder(project, run):
    said = run("correct", "inventory", "fragment,note\nsame.jpg,x\nscans/box 2/same.jpg,y\n")
    assert 'line 2: "same.jpg" may be any of same, box_2_same' in said
    assert register(project) == {"box_2_same-01": ("", "", "y")}


def test_a_photo_that_is_listed_again_adds_to_its_first_row_or_is_named(project, run):
    said = run("correct", "inventory", "fragment,context,note\nTablet_7,US 1,\nTablet_7,,red\nTablet_7,US 2,\n")
    assert 'overrule it (1):\n  line 4: "Tablet_7"' in said and register(project)["Tablet_7-01"] == ("", "US 2", "red")


def test_unknown_rows_are_counted_and_the_first_few_named(project, run):
    strangers = "".join(f"x{number},{number}\n" for number in range(5_000))
    said = run("correct", "inventory", f"fragment,inventory\ntray-01,V 1\n{strangers}")
    assert '(5,000):\n  line 3: "x0" is not in the project' in said and "and 4,990 more" in said
    assert len(said.splitlines()) < 20 and list(register(project)) == ["tray-01"]


def test_all_rows_that_disagree_are_named_at_once(project, run):
    with pytest.raises(ReconError, match=r"2 rows are wrong:\n  line 3: .* line 2.*\n  line 5: .* line 4"):
        run("correct", "inventory", "id,inventory\ntray-01,1\ntray-01,2\ntray-02,3\ntray-02,4\n")
    assert register(project) == {}
