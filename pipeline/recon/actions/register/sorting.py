"""A first sorting of a mixed collection into lots, and the likeness of all fragments to one."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Array
from recon.core.fragment import Fragment
from recon.ingest.colour.names import describe_colour
from recon.layout import Layout, sure_groups
from recon.match.painting.heaps import describe_looks, sort_into_heaps


def sort_by_look(fragments: Sequence[Fragment], layout: Layout | None) -> dict[str, str]:
    """By id, the name of each fragment's lot. What the layout has surely joined stays together."""
    sure = sure_groups(layout) if layout else {}
    described = [one for one in fragments if one.ornament]
    if not described:
        return {}
    groups = np.array([sure.get(one.id, -1 - number) for number, one in enumerate(described)])
    heaps = sort_into_heaps(_looks(described), groups)
    grounds = np.array([one.ornament.regions[0].colour for one in described if one.ornament])
    names = [f"{describe_colour(np.median(grounds[heaps == n], axis=0))} {n + 1}" for n in range(heaps.max() + 1)]
    return {one.id: names[heap] for one, heap in zip(described, heaps, strict=True)}


def rank_by_likeness(fragments: Sequence[Fragment], model: Fragment) -> list[str]:
    """The ids, with the model's first and then the most like it: in ground, surface, paints, mortar and thickness."""
    described = [one for one in (model, *(other for other in fragments if other.id != model.id)) if one.ornament]
    if not model.ornament:
        return [model.id]
    looks = _looks(described)
    return [described[row].id for row in np.argsort(np.linalg.norm(looks - looks[0], axis=1), kind="stable")]


def _looks(fragments: Sequence[Fragment]) -> Array:
    return describe_looks([one.ornament for one in fragments if one.ornament], [one.measures for one in fragments])
