from benchmarks.polygons import describe, measure
from tests.notebooks import pictures_drawn_by


def test_a_capped_run_is_marked_as_a_lower_bound():
    assert not measure("default", 5, 1, 0, cap=60).capped
    assert describe([measure("grounded", 60, 12, 0, cap=0.2)]).startswith(">=")


def test_the_notebook_plots_the_saved_results():
    assert pictures_drawn_by("polygons.ipynb") >= 1
