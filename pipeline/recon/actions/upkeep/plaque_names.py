"""Keeping the plaques' names in step with the layout."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from recon.core.fragment import Fragment
from recon.core.plaques import Plaques, follow_names
from recon.geometry.polylines import signed_area
from recon.layout import Layout, PlaqueName, sure_groups
from recon.project.folder import is_read_only
from recon.project.study import Study, StudyEditor, edit_study, read_study


def joined_groups(layout: Layout, fragments: Iterable[Fragment]) -> list[list[Fragment]]:
    """Every fragment, with those that it is joined to beyond doubt. The largest groups and members come first."""
    numbers, groups = sure_groups(layout), defaultdict(list)
    for one in sorted(fragments, key=lambda one: (-(one.area_mm2 or signed_area(one.outline)), one.id)):
        groups[numbers.get(one.id, one.id)].append(one)
    return sorted(groups.values(), key=lambda group: -len(group))


def find_plaques(study: Study, layout: Layout, fragments: Iterable[Fragment]) -> Plaques:
    """Stores nothing."""
    return follow_names(study.lineages, study.said, joined_groups(layout, fragments))


def keep_plaques(editor: StudyEditor, layout: Layout, fragments: Iterable[Fragment]) -> Plaques:
    plaques = find_plaques(editor.study, layout, fragments)
    editor.keep([one.lineage for one in plaques.every.values()])
    return plaques


def follow_layout(folder: Path, layout: Layout, fragments: Iterable[Fragment]) -> tuple[Plaques, list[str]]:
    """Stores where the names have gone, and says so in sentences."""
    fragments, before = list(fragments), read_study(folder)
    plaques = find_plaques(before, layout, fragments)
    if tuple(one.lineage for one in plaques.every.values()) != before.lineages and not is_read_only(folder):
        with edit_study(folder) as editor:
            plaques = keep_plaques(editor, layout, fragments)
    return plaques, list(plaques.tell_changes(before.lineages))


def with_names(layout: Layout, plaques: Plaques) -> Layout:
    names = {
        one.number: PlaqueName(one.name, bool(one.said.names), tuple(plaques.former_names(one)))
        for one in plaques.standing
    }
    return replace(layout, plaques={name: names[one.number] for name, one in plaques.of_fragment.items()})
