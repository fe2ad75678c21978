"""What the study is about, and the results that show its names."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.upkeep.notices import notices
from recon.actions.upkeep.plaque_names import follow_layout, joined_groups, with_names
from recon.actions.upkeep.stored_layout import carried_layout, follows
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment
from recon.core.names import Names
from recon.core.plaques import AUTOMATIC_PREFIX, Plaque, Plaques
from recon.errors import ReconError
from recon.layout import Layout
from recon.project import Project
from recon.project.decisions import DecisionStore, constraints_of, load_constraints
from recon.project.study import Act, edit_study
from recon.render.layout_file import read_stored_layout, write_layout
from recon.render.outdated import mark_outdated
from recon.running.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Finds:
    """A project's fragments, as the last layout has them."""

    folder: Path
    fragments: Sequence[Fragment]
    layout: Layout  # empty before the first `recon assemble`
    constraints: Constraints

    @classmethod
    def open(cls, folder: Path) -> "Finds":
        project = Project.open(folder)
        fragments, path = project.fragments(), project.results / "layout.json"
        layout = carried_layout(read_stored_layout(path), fragments) if path.exists() else Layout("px", {}, ())
        return cls(project.folder, fragments, layout, load_constraints(project.folder, fragments))

    @cached_property
    def names(self) -> Names:
        return Names.of_fragments(self.fragments)

    @cached_property
    def groups(self) -> list[list[Fragment]]:
        return joined_groups(self.layout, self.fragments)

    @cached_property
    def group_of(self) -> dict[str, list[Fragment]]:
        return {one.id: group for group in self.groups for one in group}

    @cached_property
    def by_id(self) -> dict[str, Fragment]:
        return {one.id: one for one in self.fragments}

    def find(self, plaques: Plaques, name: str) -> Fragment:
        """The fragment of that name; or else one of the plaque that has, or had, that name."""
        if self.names.meanings(name) or not (plaque := find_plaque(plaques, name)):
            if not self.names.meanings(name):
                raise ReconError(
                    f'The project has no plaque or fragment "{name[:200]}".', "`recon plaque list` shows the names."
                )
            return self.by_id[self.names.find(name)]
        if not plaque.members:
            raise ReconError(f"The fragments of {plaque.name} are no longer in the project.", "Name another plaque.")
        return self.by_id[plaque.members[0]]


def find_plaque(plaques: Plaques, name: str) -> Plaque | None:
    return plaques.named(name) or plaques.named(AUTOMATIC_PREFIX + name)


def clean_text(text: str, what: str, longest: int, lines: bool = False) -> str:
    """With `lines`, it may have several."""
    shown = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
    shown = "\n".join(" ".join(line.split()) for line in (shown.split("\n") if lines else [shown])).strip()
    if len(shown) > longest:
        raise ReconError(f"That {what} has {len(shown):,} letters.", f"Shorten it to {longest:,}.")
    return shown


def undo_act(folder: Path, number: int | None = None) -> Act:
    """By default the latest that stands."""
    with edit_study(folder) as editor:
        standing = [one for one in editor.study.acts if not one.undone and number in (None, one.number)]
        if not standing:
            raise ReconError(
                "There is nothing to undo." if number is None else f"No change with the number {number} stands.",
                "`recon plaque history` lists the changes to plaques and walls.",
            )
        editor.undo(standing[-1].number)
    return standing[-1]


def rename_in_results(folder: Path, progress: Progress = silent) -> bool:
    """Writes today's names into `results/`. Returns False where they have to wait for the next `recon assemble`."""
    project = Project.open(folder)
    if not (path := project.results / "layout.json").exists():
        return False
    with project.locked():
        fragments, stored = project.fragments(), read_stored_layout(path)
        decisions = DecisionStore(project.folder, fragments).all()
        is_followed = follows(stored, decisions)
        followed = constraints_of(decisions).decisions if is_followed else stored.decisions
        if followed is None or stored.digests != {one.id: one.digest for one in fragments}:
            return False
        layout = with_names(stored.layout, follow_layout(project.folder, stored.layout, fragments)[0])
        if layout.plaques != stored.layout.plaques:
            from recon.render.results import write_results

            write_layout(path, layout, fragments, followed)
            pictures, lapsed = partial(load_picture, project.folder), notices(project, fragments)
            write_results(project.results, layout, fragments, project.cutout, progress, None, lapsed, pictures)
            mark_outdated(project.results, not is_followed)
    return True
