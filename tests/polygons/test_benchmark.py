import nbformat
from nbclient import NotebookClient

from benchmarks.polygons import describe, measure
from recon.running.resources import bundled


def test_a_capped_run_is_marked_as_a_lower_bound():
    assert not measure("default", 5, 1, 0, cap=60).capped
    assert describe([measure("grounded", 60, 12, 0, cap=0.2)]).startswith(">=")


def test_the_notebook_plots_the_saved_results():
    notebook = nbformat.read(bundled("notebooks/polygons.ipynb"), as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
