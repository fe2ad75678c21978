"""Photos of fragments glued together, offered as joins for the user to accept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recon.arrays import Matrix
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment, by_sighting
from recon.project.catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class Offer:
    sightings: list[str]  # in the one photo
    source: str
    transforms: dict[str, Matrix]  # each fragment's source pixels to that photo's


def glued_offers(catalogue: Catalogue, fragments: Sequence[Fragment], constraints: Constraints) -> list[Offer]:
    """Those that the accepted joins do not already hold together."""
    statements = [one for one in catalogue.kinship.glued() if catalogue.is_shown(one.one)]
    if not statements:
        return []
    from scipy.cluster.hierarchy import DisjointSet

    known, held = by_sighting(fragments), DisjointSet(fragment.id for fragment in fragments)
    for pair in constraints.accepted:
        held.merge(pair.a, pair.b)
    clusters = DisjointSet()
    shows: dict[str, dict[str, Matrix]] = {}  # for each sighting, transforms from its photo to those of its parts
    for one in statements:
        if one.kind == "within" and one.transform is not None:
            clusters.add(one.one)
            shows.setdefault(one.one, {})[one.other] = one.transform
        else:
            for name in one.pair:
                clusters.add(name)
                shows.setdefault(name, {name: np.eye(3)})
            clusters.merge(one.one, one.other)
    offers = []
    for names in map(sorted, clusters.subsets()):
        parts = [(*known[part], to) for name in names for part, to in shows[name].items() if part in known]
        transforms = {f.id: np.linalg.inv(seen.to_source @ to) for f, seen, to in parts if seen.to_source is not None}
        if len({held[name] for name in transforms}) > 1:
            offers.append(Offer(names, catalogue.source_of(names[0]), transforms))
    return offers
