"""The lots that a user has sorted fragments into, and the joins that go against the register."""

from collections.abc import Sequence

from recon.actions.upkeep.columns import find_column
from recon.core.fragment import Fragment
from recon.core.register import text_of
from recon.errors import ReconError, some
from recon.layout import Layout
from recon.solve.given.register import AGAINST


def lot_labels(fragments: Sequence[Fragment], within: str | None) -> list[str]:
    """All empty without `within`. Fragments that have nothing in that column are one lot."""
    if within is None:
        return [""] * len(fragments)
    labels = _labels(fragments, within)
    if not any(labels):
        raise ReconError(
            f"No fragment has a {within}, so --within {within} has nothing to go by.",
            f"Import a table with the columns fragment and {within} by `recon correct inventory`.",
        )
    return [label or f"no {within}" for label in labels]


def unsorted_warnings(fragments: Sequence[Fragment], within: str | None) -> list[str]:
    if within is None:
        return []
    if lacking := [one.label for one, label in zip(fragments, _labels(fragments, within), strict=True) if not label]:
        return [f"These have no {within}, and were compared only with one another: {some(lacking)}."]
    return []


def register_warnings(layout: Layout, fragments: Sequence[Fragment]) -> list[str]:
    label = {one.id: one.label for one in fragments}
    listed = [
        f"{label[join.a]} and {label[join.b]} ({words.removeprefix(AGAINST).lstrip(', ')})"
        for join in layout.joins
        for words in join.evidence
        if words.startswith(AGAINST) and not join.doubtful
    ]
    return (
        [f"These joins go against the register, so check their cells and the pieces: {some(listed, 10)}."]
        if listed
        else []
    )


def _labels(fragments: Sequence[Fragment], within: str) -> list[str]:
    return list(map(text_of, map(find_column(fragments, within), fragments)))
