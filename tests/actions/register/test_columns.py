"""Any column is kept with its heading and type, and comes back unchanged from its own export."""

import json
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recon
from recon.actions.assemble.lots import lot_labels
from recon.actions.correct import outlines, sightings
from recon.actions.correct.cells import draw_axis, set_cells
from recon.actions.correct.inventory import import_inventory
from recon.actions.correct.register_table import read_register, settle_cells
from recon.actions.imports import undo_import
from recon.core.register import Measures
from recon.files.cell_types import READERS, type_of
from recon.layout import Layout, Placement
from recon.project import Project
from recon.project.inventory import measures_of
from recon.render.layout_file import write_layout
from recon.review.shapes import Shapes
from tests.actions.register.conftest import BACK_TURN, PIECES, REGISTER, add_photo, fragments_of
from tests.identity.crate import at

FIRST_ROW = {
    **{"inventory": "2026/1", "context": "US 10", "Malta": "A", "Spessore (mm)": "18", "Peso (g)": Decimal("1250.5")},
    **{"photo": "DSC 1", "Data": date(2026, 3, 1), "cassetta": "007"},
}


def test_every_column_is_kept_in_order_with_its_type_and_can_be_undone(project, run):
    assert "not read" not in run("correct", "inventory", REGISTER)
    assert list(recon.load_register(project)["a-01"].items()) == list(FIRST_ROW.items())
    assert fragments_of(project)["a-02"].measures == Measures("a", 20, None, 80.25)
    run("correct", "inventory", "fragment,MORTAR,Cassetta\na-01,C,\n")
    row = recon.load_register(project)["a-01"]
    assert row["Malta"] == "C" and row.keys() == FIRST_ROW.keys() - {"cassetta"}
    run("imports", "undo")
    assert recon.load_register(project)["a-01"] == FIRST_ROW
    run("imports", "undo")
    assert not any(one.columns or one.register for one in fragments_of(project).values())


@pytest.mark.parametrize("options", [("a.xlsx",), ("a.csv",), ("a.csv", "--semicolons")])
def test_an_exported_register_is_imported_unchanged_also_into_a_project_without_it(project, run, tmp_path, options):
    run("correct", "inventory", REGISTER)
    run(
        "correct",
        "inventory",
        'fragment,depth,count,=odd,12\na-01,12.50,1000000000000,"two\nlines",3-12\na-02,-0.125,7,-,TRUE\n',
    )
    before, path = repr(recon.load_register(project)), tmp_path / options[0]
    run("export", "--format", "register", "--out", str(path), *options[1:])
    assert "changes nothing" in run("correct", "inventory", str(path))
    undo_import(project), undo_import(project)
    assert import_inventory(project, path).warnings == () and repr(recon.load_register(project)) == before


def test_the_columns_reach_the_layout_and_its_tables_which_come_back_unchanged(project, run, tmp_path):
    run("correct", "inventory", REGISTER)
    fragments = list(fragments_of(project).values())
    layout = Layout("mm", {one.id: Placement(n, np.eye(3)) for n, one in enumerate(fragments, 1)}, ())
    write_layout(project / "results" / "layout.json", layout, fragments)
    written = json.loads((project / "results" / "layout.json").read_text())["fragments"][0]["register"]
    assert written == FIRST_ROW | {"Peso (g)": 1250.5, "Data": "2026-03-01"}
    run("export", "--format", "csv", "--out", str(tmp_path / "tables"))
    assert "flags,Malta,Spessore (mm),Peso (g),photo (register)" in (tmp_path / "tables/fragments.csv").read_text()
    assert "position,context_a,Malta_a" in (tmp_path / "tables/joins.csv").read_text()
    assert "changes nothing" in run("correct", "inventory", str(tmp_path / "tables/fragments.csv"))


def test_within_takes_any_column_under_any_of_its_names(project, run):
    run("correct", "inventory", REGISTER)
    fragments = list(fragments_of(project).values())
    assert lot_labels(fragments, "CASSETTA") == ["007", "12", "no CASSETTA"]
    assert lot_labels(fragments, "mortar")[::2] == ["A", "B"] and lot_labels(fragments, "US")[0] == "US 10"
    with pytest.raises(recon.ReconError, match=r'no column "box".*cassetta'):
        lot_labels(fragments, "box")


def test_a_measure_that_is_none_names_its_row_and_changes_nothing(project, run):
    with pytest.raises(recon.ReconError, match=r'(?s)line 3: "thin" under Dicke is not a thickness.*line 4: "400"'):
        run("correct", "inventory", "fragment,Dicke,axis\na-01,18,n/a\na-02,thin,\na-03,?,400\n")
    with pytest.raises(recon.ReconError, match="not an angle"):
        set_cells(project, ["a-01"], "eje", "north")
    assert not any(recon.load_register(project).values())


@pytest.mark.parametrize(
    "headings",
    [
        ("mortar", "thickness_mm", "axis", "weight_g"),
        ("Tipo di malta", "Spessore", "Asse (°)", "Peso"),
        ("Mörtel", "Dicke in mm", "Achse", "Gewicht [g]"),
        ("Mortier", "Epaisseur (mm)", "Axe", "Poids (g)"),
        ("Mortero", "Grosor", "Eje", "Peso en g"),
        ("Κονίαμα", "Πάχος (χιλ.)", "Άξονας", "Βάρος"),
    ],
)
def test_the_measures_are_known_in_six_languages(headings):
    assert measures_of(dict(zip(headings, ("B", "16-20", "35°", "0.5 kg"), strict=True))) == Measures("b", 18, 35, 500)


@pytest.mark.parametrize(
    ("text", "read", "warned"),
    [
        ('fragment,w\na,"1,250"\nb,3.5\n', "1250", False),
        ("fragment;w;x\na;1.250;0,5\n", "1250", False),
        ("fragment;w\na;1,250\n", "1.250", True),
        ("fragment;w\na;1,2\nb;mixed\n", "1,2", False),
        ('fragment,weight\na,"c. 1,250 g"\nb,3.5\n', "c. 1250 g", False),
        ("fragment,w\na,2.300E+03\n", "2300", False),
        ("fragment,w\na,01/03/2026\nb,14/03/2026\n", "2026-03-01", False),
        ("fragment,w\na,01/03/2026\n", "01/03/2026", True),
    ],
)
def test_numbers_and_dates_are_spelt_one_way_or_the_doubt_is_named(tmp_path, text, read, warned):
    (tmp_path / "a.csv").write_text(text)
    table = read_register(tmp_path / "a.csv", None, {})
    warnings = settle_cells(table, tmp_path / "a.csv", {})
    assert (table.rows[0].cells[table.columns[1]], bool(warnings)) == (read, warned)


def test_rows_of_units_and_totals_are_left_out_and_spoil_nothing(project, run):
    assert "left out (2)" in run("correct", "inventory", "fragment;axis;depth\n;°;m\na-01;170°;0,5\nTotal;900;x\n")
    assert recon.load_register(project)["a-01"] == {"axis": 170, "depth": 0.5}


@given(st.lists(st.text("0123456789.-e", min_size=1) | st.dates().map(str) | st.decimals().map(str), min_size=1))
def test_a_typed_cell_is_written_as_it_was_read(cells):
    assert [str(READERS[type_of(cells)](cell)) for cell in cells] == cells


def test_parts_inherit_all_but_the_number_and_the_weight(project, run):
    run("correct", "inventory", "fragment,inventory,mortar,weight,axis\na-02,P 2,A,80,30\n")
    x, y = fragments_of(project)["a-02"].outline.mean(axis=0)
    outlines.split(project, "a-02", [[x, y - 90], [x, y + 90]])
    assert recon.load_register(project)["a-02b"] == {"mortar": "A", "axis": 30}


def test_an_axis_is_drawn_for_a_tray_or_on_a_back_and_follows_a_new_photo(project, run):
    def axes():
        return [one.measures.axis for one in fragments_of(project).values()]

    run("correct", "axis", "a", "20")
    assert axes() == [20, 20, 20]
    draw_axis(project, ["backs-01"], [[0, 0], [np.cos(BACK_TURN + np.pi / 6), np.sin(BACK_TURN + np.pi / 6)]])
    assert axes() == pytest.approx([150, 20, 20], abs=2)
    add_photo(project, "again.png", {PIECES[1]: at(0, np.radians(50))})
    sightings.use(project, "again-01")
    assert axes() == pytest.approx([150, 70, 20], abs=2)
    assert "changes nothing" in run("correct", "inventory", "fragment,axis\na-02,20\n")
    run("correct", "inventory", "fragment,axis\na.png,100\n")
    assert axes() == pytest.approx([100, 150, 100], abs=2)


def test_one_value_is_set_for_many_and_undone_as_one(project, run):
    run("correct", "set", "Weight", "12,5", "a-01", "a-03")
    assert [row.get("Weight") for row in recon.load_register(project).values()] == [Decimal("12.5"), None, 12.5]
    run("imports", "undo")
    assert not any(recon.load_register(project).values())


def test_fragments_that_are_read_again_keep_their_figures_unless_their_outlines_change(project):
    earlier = Shapes(Project.open(project).fragments())
    set_cells(project, ["a-01"], "box", "7")
    outlines.redraw(project, "a-02", earlier.fragments["a-02"].outline * 0.9)
    with Project.open(project).catalogue() as catalogue:
        again = Shapes(catalogue.fragments(earlier=earlier.fragments.values()), earlier)
    fresh = Shapes(Project.open(project).fragments())
    assert (again.version, again.diameter) == (fresh.version, fresh.diameter) and again.version != earlier.version
    assert [again.figures[name] is figure for name, figure in earlier.figures.items()] == [True, False, True]
