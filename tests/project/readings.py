"""What a user has entered in a project, as plain values. It uses only what release 22e347b has too."""

import numpy as np

from recon.actions.assemble.options import AssembleOptions
from recon.project import Project
from recon.project.decisions import DecisionStore, load_constraints
from recon.project.references import read_reference


def rounded(values):
    return None if values is None else (np.round(values, 3) + 0.0).tolist()


def read_work(folder):
    project, options = Project.open(folder), AssembleOptions.recalled(folder)
    fragments, constraints = project.fragments(), load_constraints(folder)
    with project.catalogue() as catalogue:
        statements = [[one.number, one.kind, one.one, one.other, one.by_user] for one in catalogue.statements]
        set_aside = {name: entry.set_aside for name, entry in catalogue.entries.items() if entry.set_aside}
        questions = [[one.one, one.other] for one in catalogue.questions()]
    pictures = [read_reference(folder, path.name) for path in options.references]
    return {
        "fragments": {
            one.id: {
                "register": [one.inventory, one.context, one.lot, one.note],
                "outline": [len(one.outline), *rounded(one.outline.mean(axis=0))],
                "px_per_mm": rounded(one.px_per_mm),
                "sightings": [[seen.id, seen.back] for seen in one.sightings],
            }
            for one in fragments
        },
        "set aside": set_aside,
        "statements": statements,
        "questions": questions,
        "decisions": [
            [one.number, one.kind, one.ids, one.status, one.applies, one.author, one.note, one.time, one.picture]
            for one in DecisionStore(folder, fragments).all()
        ],
        "poses": [
            [one.decision, one.a, one.b, rounded(one.transform[:2].ravel())]
            for one in (*constraints.accepted, *constraints.rejected)
        ],
        "options": [options.min_probability, options.exhaustive, options.ticks, options.within, options.complete],
        "rules": options.rules.read_text("utf-8") if options.rules else None,
        "pictures": [[one.file, one.name, one.corners, one.size] for one in pictures],
    }
