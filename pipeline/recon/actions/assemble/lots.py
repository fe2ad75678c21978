"""The lots that a user has sorted fragments into."""

from collections.abc import Sequence

from recon.actions.assemble.options import Within
from recon.core.fragment import Fragment
from recon.errors import ReconError, some


def lot_labels(fragments: Sequence[Fragment], within: Within | None) -> list[str]:
    """All empty without `within`. Fragments that have no context or lot are one lot."""
    if within is None:
        return [""] * len(fragments)
    labels = [getattr(fragment, within.value) for fragment in fragments]
    if not any(labels):
        raise ReconError(
            f"No fragment has a {within.value}, so --within {within.value} has nothing to go by.",
            f"Import a table with the columns fragment and {within.value} by `recon correct inventory`.",
        )
    return [label or f"no {within.value}" for label in labels]


def unsorted_warnings(fragments: Sequence[Fragment], within: Within | None) -> list[str]:
    if within is None:
        return []
    if lacking := [fragment.label for fragment in fragments if not getattr(fragment, within.value)]:
        return [f"These have no {within.value}, and were compared only with one another: {some(lacking)}."]
    return []
