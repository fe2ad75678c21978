"""Matches between groups. One match is a pose with every seam that it makes, so a notch counts two or three."""

from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match.align import polish, reversed_seams
from recon.match.contact import SEAM
from recon.match.filters import compare_sides
from recon.match.rim import Bank
from recon.match.scorer import score_seams
from recon.solve.arrangement import Arrangement, pose_distance
from recon.solve.fitting import contact_buffer, follow_leads

_LARGE_PAIR, _FEW_LEADS = 10_000, 8  # the product of two groups' sizes, and the leads followed beyond it


@dataclass(frozen=True, eq=False)
class Matches:
    """One entry of each array for a match, except `seams`, `owner` and `strain`, which have one for a seam."""

    a: Array  # groups
    b: Array
    turn: Array  # with `shift`, from b's plane to a's
    shift: Array
    lead: Array  # the candidate seam that led to it, as SEAM rows
    odds: Array
    seams: Array  # sorted by owner; a seam's fragment `a` is in its match's group `a`
    owner: Array
    strain: Array  # how far a seam would rather lie from where the match puts it

    def __len__(self) -> int:
        return len(self.a)

    def only(self, kept: Array) -> "Matches":
        """Those masked by `kept`."""
        inside = kept[self.owner]
        each = (values[kept] for values in (self.a, self.b, self.turn, self.shift, self.lead, self.odds))
        a, b, turn, shift, lead, odds = each
        owner = (np.cumsum(kept) - 1)[self.owner[inside]]
        return Matches(a, b, turn, shift, lead, odds, self.seams[inside], owner, self.strain[inside])

    def bounds(self) -> Array:
        """Match m has seams[bounds[m]:bounds[m + 1]]."""
        return np.searchsorted(self.owner, np.arange(len(self) + 1))

    def any_seam(self, mask: Array) -> Array:
        return np.bincount(self.owner, mask, len(self)) > 0


def joined_up(parts: list[Matches]) -> Matches:
    offsets = np.cumsum([0] + [len(part) for part in parts])
    parts = [replace(part, owner=part.owner + offset) for part, offset in zip(parts, offsets, strict=False)]
    return Matches(**{k: np.concatenate([vars(p)[k] for p in parts], dtype=v.dtype) for k, v in vars(parts[0]).items()})


def _affordable(layout: Arrangement, leads: Array) -> Array:
    """Two large groups are costly to fit, and a true meeting of them is among their best few leads."""
    sizes, one, other = np.bincount(layout.group), layout.group[leads["a"]], layout.group[leads["b"]]
    pairs = one * len(layout.group) + other
    return (sizes[one] * sizes[other] < _LARGE_PAIR) | (
        np.arange(len(pairs)) - np.searchsorted(pairs, pairs) < _FEW_LEADS
    )


class Fitter:
    """Turns candidate seams into matches. It remembers the seams it has scored, since most outlast a round."""

    def __init__(self, bank: Bank) -> None:
        self.bank = bank
        self._buffer = contact_buffer()
        self._scored = np.empty(0, SEAM)
        self._rows: dict[bytes, int] = {}

    def follow(self, layout: Arrangement, leads: Array) -> Matches:
        """Matches whose new seams are not yet scored. Leads come best first."""
        leads = leads.copy()
        backwards = layout.group[leads["a"]] > layout.group[leads["b"]]
        leads[backwards] = reversed_seams(leads[backwards])
        leads = leads[np.lexsort((layout.group[leads["b"]], layout.group[leads["a"]]))]
        leads = leads[_affordable(layout, leads)]
        followed, motions, seams, counts = follow_leads(
            self.bank.shapes, layout.turn, layout.shift, layout.group, *layout.members(), leads, self._buffer
        )
        leads, owner = leads[followed], np.repeat(np.arange(len(counts)), counts)
        a, b = layout.group[leads["a"]], layout.group[leads["b"]]
        return Matches(a, b, motions[:, 0], motions[:, 1], leads, np.zeros(len(a)), seams, owner, np.zeros(len(seams)))

    def scored(self, matches: Matches) -> Matches:
        seams, lead = matches.seams.copy(), matches.lead[matches.owner]
        fresh = (seams["turn"] != lead["turn"]) | (seams["shift"] != lead["shift"])
        seams[fresh] = self.read(seams[fresh])
        strain = pose_distance(seams["turn"], seams["shift"], matches.seams["turn"], matches.seams["shift"])
        return replace(matches, seams=seams, strain=strain)

    def read(self, seams: Array) -> Array:
        """Measured seams, each allowed to settle on its own and then scored."""
        pose = np.column_stack([seams["turn"], seams["shift"]]).view(float)
        keys = [
            row.tobytes() for row in np.column_stack([seams["a"], seams["b"], np.round(pose * 100)]).astype(np.int32)
        ]
        unknown = {key: index for index, key in enumerate(keys) if key not in self._rows}
        new = seams[list(unknown.values())]
        polish(self.bank.shapes, new, 0.02)
        compare_sides(self.bank.shapes.start, self.bank.surfaces.side_colours, self.bank.surfaces.side_textures, new)
        score_seams(self.bank, new)
        self._rows.update(zip(unknown, range(len(self._scored), len(self._scored) + len(new)), strict=True))
        self._scored = np.concatenate([self._scored, new], dtype=SEAM)
        return self._scored[[self._rows[key] for key in keys]]
