"""How hard a search looks, and how it weighs what the expert has shown it. Lengths are spans, and odds logarithms."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    # A sheet.
    seeds: int = 2000  # that are aligned
    seeds_for_a_pair: int = 240  # at most
    most_pairs: int = 2500  # of fragments that are compared directly; beyond this, an index is asked
    painted_pairs: int = 60  # of those, the likeliest, for which the painting proposes poses too
    corner_poses: int = 12  # tried in each corner of a group's outline
    corners: int = 150  # at most, on either side
    fitted: int = 1200  # leads, the best first, with which whole groups are set together
    # Among positions that the score calls unlikely, the true ones touch along more of the smaller fragment's rim.
    length_counts: float = 2.0  # for each factor of e
    usual_contact: float = 30.0  # samples, for a fragment of one span

    # Pointing.
    widest_turn: float = 0.7  # radians either way from where the two rims run parallel
    turns: int = 11
    longest_slide: int = 5  # samples either way along the rim
    slip: float = 0.04  # the usual distance along the rim between two taps that mean one spot
    no_room: float = 4.0  # against a position that takes a join of the layout apart

    # Snapping.
    snap_slip: float = 0.07  # the usual distance of a dropped fragment from its place
    snap_reach: float = 0.3  # the farthest that it is moved
    snap_spots: int = 3  # where it nearly touches, which are each tried as if pointed at
