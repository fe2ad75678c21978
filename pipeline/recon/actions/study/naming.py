"""Naming and describing plaques, and the project itself."""

from collections.abc import Mapping
from dataclasses import replace

from recon.actions.study.material import Finds, clean_text
from recon.actions.upkeep.plaque_names import keep_plaques
from recon.core.fragment import Fragment
from recon.core.plaques import Lineage, Plaque, Plaques, Said, unused_names
from recon.errors import ReconError
from recon.project.study import Act, Change, Record, StudyEditor, edit_study

_LONGEST = {"name": 60, "decor": 200, "description": 10_000, "site": 200, "title": 200, "author": 200}  # letters


def edit_plaque(finds: Finds, which: str, words: Mapping[str, str], author: str) -> Act:
    """`which` names a fragment or a plaque. `words` has any of its name, description and decor."""
    fields: Record = {key: clean_text(text, key, _LONGEST[key], key == "description") for key, text in words.items()}
    if not fields:
        raise ReconError("That says nothing of the plaque.", "Give a description or a decor.")
    if fields.get("name") == "":
        raise ReconError("A plaque's name cannot be empty.", "Give a name, such as the label of its box.")
    with edit_study(finds.folder) as editor:
        plaques = keep_plaques(editor, finds.layout, finds.fragments)
        fragment = finds.find(plaques, which)
        plaque = plaques.of_fragment.get(fragment.id) or _found(editor, fragment)
        before = plaque.name if fragment.id in plaques.of_fragment else fragment.name
        text = f"{before} is described"
        if "name" in fields:
            text = f"{before} is now called {fields['name']}"
            if (bearer := _bearer(plaques, fields["name"], fragment)) and bearer.number != plaque.number:
                plaque, fields["chosen"] = bearer, True
            # In an even split, the name goes with the fragment that the user had in hand.
            own = sorted(plaque.lineage.sightings, key=lambda seen: seen not in {s.id for s in fragment.sightings})
            editor.keep([replace(plaque.lineage, sightings=tuple(own))])
        act = editor.add(text, [Change("plaque", str(plaque.number), fields)], author)
        keep_plaques(editor, finds.layout, finds.fragments)
    return act


def _bearer(plaques: Plaques, name: str, fragment: Fragment) -> Plaque | None:
    """The plaque in the fragment's group that has had this name. One elsewhere keeps it, since a box may bear it."""
    bearer = plaques.named(name)
    if bearer and fragment.id not in bearer.members:
        heir = plaques.heir(bearer)
        holder = f"a former name of {heir.name}" if heir and heir.name.casefold() != name.casefold() else "taken"
        raise ReconError(f'The name "{name}" is {holder}, and no name goes to two plaques.', "Choose another name.")
    return bearer


def _found(editor: StudyEditor, fragment: Fragment) -> Plaque:
    """For a loose piece. It leaves any plaque that it was once a part of."""
    study, own = editor.study, {seen.id for seen in (fragment.in_use, *fragment.sightings)}
    left = [replace(one, sightings=tuple(s for s in one.sightings if s not in own)) for one in study.lineages]
    name = next(unused_names(study.lineages, study.said.values()))
    lineage = Lineage(max((one.number for one in left), default=0) + 1, name, (fragment.in_use.id,))
    editor.keep([*left, lineage])
    return Plaque(lineage, Said(), (fragment.id,))


def edit_imprint(finds: Finds, words: Mapping[str, str], author: str) -> Act:
    """`words` has any of the site, the title and the author."""
    fields = {key: clean_text(text, key, _LONGEST[key]) for key, text in words.items()}
    with edit_study(finds.folder) as editor:
        text = f"The project has a new {' and '.join(fields)}"
        return editor.add(text, [Change("project", "", fields)], author)
