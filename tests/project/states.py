from recon.project import Project


def ids(folder):
    return [fragment.id for fragment in Project.open(folder).fragments()]


def state(folder):
    """Everything that later stages and the user see of a project."""
    project = Project.open(folder)
    fragments = [
        (f.id, f.source, f.digest, f.outline.tolist(), [s.colour.tolist() for s in f.sides], project.cutout_bytes(f))
        for f in project.fragments()
    ]
    return fragments, {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*")}
