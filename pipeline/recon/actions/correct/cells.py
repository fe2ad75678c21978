"""Setting cells of the register without a table: one value for many fragments, or an axis that is drawn on a photo."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from recon.actions.correct.inventory import plan_changes, store_changes, warn_of_shared_numbers
from recon.actions.correct.register_rows import Values
from recon.actions.correct.register_table import find_fault, may_hold_numbers, respell
from recon.arrays import Points
from recon.errors import ReconError, some
from recon.files.cell_types import plain_number
from recon.files.register_words import find_heading
from recon.files.table_words import plain
from recon.files.user_tables import tidy
from recon.project import Project
from recon.project.catalogue import Catalogue
from recon.project.imports import Import
from recon.project.inventory import axis_of_line


def set_cells(folder: Path, names: Sequence[str], heading: str, value: str) -> Import:
    """An empty value erases. The change is kept as an import, and is undone as one."""
    return fill_column(folder, heading, dict.fromkeys(names, value))


def fill_column(folder: Path, heading: str, values: dict[str, str]) -> Import:
    """As `set_cells`, with each fragment's own value."""
    heading = " ".join(tidy(heading).split())
    if not heading or plain(heading) == "fragment":
        raise ReconError(f'"{heading}" cannot head a column.', "Give a heading such as context, box or mortar.")

    def assign(catalogue: Catalogue) -> tuple[Values, list[str]]:
        inventory, assigned = catalogue.inventory, {}
        column = find_heading(heading, inventory.headings) or heading
        for name, value in values.items():
            cell = respell(column, tidy(value))
            if may_hold_numbers(column, inventory.types):
                cell = plain_number(cell, ".") or plain_number(cell, ",") or cell
            if fault := find_fault(column, cell):
                raise ReconError(fault, "Correct it and try again. Nothing was changed.")
            assigned[catalogue.kin(catalogue.names.find(name))[0]] = {column: cell}
        return assigned, []

    return _change(folder, f"{heading}, set by hand", assign)


def draw_axis(folder: Path, names: Sequence[str], line: Points) -> Import:
    """`line` is two points in the pixels of a photo of faces or of backs. `names` are its objects, or its key."""
    line = np.asarray(line, float)
    if line.shape != (2, 2) or not np.isfinite(line).all() or not np.ptp(line, axis=0).any():
        raise ReconError("An axis needs two different points.", "Draw a line along the marks.")

    def assign(catalogue: Catalogue) -> tuple[Values, list[str]]:
        column = find_heading("axis", catalogue.inventory.headings) or "axis"
        seen = [one for name in names for one in _objects_named(catalogue, name)]
        if len({catalogue.entries[one].photo for one in seen}) > 1:
            raise ReconError("Those fragments are in different photos.", "Draw an axis on each photo.")
        axes = {one: catalogue.carry_axis(axis_of_line(line), one) for one in seen}
        lost = [catalogue.names.label(one) for one, axis in axes.items() if not axis]
        problem = f"These have not been laid over a face, so the axis cannot be carried to it: {some(lost)}."
        if len(lost) == len(axes):
            raise ReconError(problem, "Say whose back each one is, or draw the axis on the face.")
        return {catalogue.kin(one)[0]: {column: axis} for one, axis in axes.items() if axis}, [problem] * bool(lost)

    return _change(folder, "axis, drawn by hand", assign)


def _objects_named(catalogue: Catalogue, name: str) -> list[str]:
    in_photo = [entry.id for entry in catalogue.entries.values() if entry.photo == name and not entry.set_aside]
    if in_photo or name in catalogue.entries:
        return in_photo or [name]
    found = catalogue.names.find(name)
    return [catalogue.in_use.get(catalogue.ids.get(found, ""), found)]


def _change(folder: Path, source: str, assign: Callable[[Catalogue], tuple[Values, list[str]]]) -> Import:
    with Project.open(folder) as project, project.locked():
        with project.catalogue() as catalogue:
            values, warnings = assign(catalogue)
            changes = plan_changes(catalogue, values)
            warnings += warn_of_shared_numbers(catalogue, changes)
        return store_changes(project, Import("inventory", source, tuple(changes), tuple(warnings)))
