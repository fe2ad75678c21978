"""Running the notebooks."""

from pathlib import Path

import nbclient
import nbformat

from tests.patience import PATIENCE_SECONDS

FOLDER = Path(__file__).parents[1] / "notebooks"


def pictures_drawn_by(name):
    notebook = nbformat.read(FOLDER / name, as_version=4)
    waits = {"startup_timeout": PATIENCE_SECONDS, "timeout": 10 * PATIENCE_SECONDS}  # a cell may compile the matcher
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": FOLDER}}, **waits).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)
