"""The study's tables in the archive."""

from collections.abc import Iterator

from recon.core.plaques import Plaques
from recon.project.study import Study
from recon.render.exports.data_package import Field, PackageTable


def study_tables(study: Study, plaques: Plaques) -> Iterator[PackageTable]:
    """Only those that have rows."""
    if any(vars(study.imprint).values()):
        fields = [Field(name, "string", f"The study's {name}.") for name in vars(study.imprint)]
        yield PackageTable(
            "project", "What the study is of, and whose it is.", fields, [[*vars(study.imprint).values()]]
        )
    if plaques.every:
        yield _plaques(plaques)
        fields = [Field("fragment", "string", "The fragment's id."), Field("plaque", "string", "Its plaque's name.")]
        rows = [[name, one.name] for name, one in sorted(plaques.of_fragment.items())]
        links = [("fragment", "register"), ("plaque", "plaques")]
        yield PackageTable("members", "The fragments of each plaque.", fields, rows, "fragment", links)


def _plaques(plaques: Plaques) -> PackageTable:
    fields = [
        Field("plaque", "string", "The name of a group of joined fragments."),
        Field("earlier_names", "string", "The names that it had before, parted by semicolons."),
        Field("now_part_of", "string", "The plaque that it belongs to today. It is empty if it has come apart."),
        Field("decor", "string", "The scheme of decoration that it belongs to."),
        Field("description", "string", "What it shows."),
    ]
    rows = (
        [one.name, "; ".join(one.names[1:]), heir.name if heir else None, one.said.decor, one.said.description]
        for one in plaques.every.values()
        for heir in [plaques.heir(one)]
    )
    return PackageTable("plaques", "Every plaque that has been named.", fields, rows, "plaque")
