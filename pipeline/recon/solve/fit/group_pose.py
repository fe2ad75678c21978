"""Setting one group against another: the pose that suits all their seams at once, and what those seams are."""

import numpy as np

from recon.arrays import Array, Row
from recon.match.align import advance, pull, tether
from recon.match.bank import Shapes
from recon.match.contact import SEAM, intrusion, measure, nearest, slack, usual_gap
from recon.match.contour import FINE, STEP
from recon.running.compiled import kernel, leaf

SHORTEST_CONTACT = 4  # samples
MOST_INTRUSION = 0.025  # of the smaller fragment's area
MOST_FORGIVEN = 0.07  # where the seam is a convincing one: a crumb or a shadow in an outline must not veto it
DRIFT = 0.02  # spans by which poses that follow from a chain of matches may be off
_SETTLED = 0.045  # spans of doubt, below which a lone seam is where it would lie by itself
_MOST_PAIRS = 4096
_SAME_MOTION = 0.06  # spans; fits that start this close end in one place
_NEARBY, _REACH = 2.5, 0.18  # spans
# A convincing seam is tried again with some give: pieces of a tilted photo differ in scale, and jam in their hole.
_CONVINCING, _LITTLE_GIVE, _MUCH_GIVE = -1.5, 0.001, 0.04


@leaf
def seam_middle(shapes: Shapes, seam: Row) -> complex:
    """In b's frame."""
    count = shapes.start[seam.b + 1] - shapes.start[seam.b]
    return complex(shapes.points[FINE * (shapes.start[seam.b] + (seam.b_from + seam.b_length // 2) % count)])


@leaf
def _add_in_plane(system: Array, local: Array, turn: complex, shift: complex) -> None:
    """Add equations about a fragment's frame, at this pose, to those about the plane."""
    back = np.conj(turn)
    lever = 1j * shift * back
    change = ((1.0, 0.0, 0.0), (lever.real, back.real, -back.imag), (lever.imag, back.imag, back.real))
    for i in range(3):
        for k in range(3):
            system[i, 3] += change[k][i] * local[k, 3]
            for j in range(3):
                for m in range(3):
                    system[i, j] += change[k][i] * local[k, m] * change[m][j]


@leaf
def _within(shapes: Shapes, a: int, b: int, turn: complex, shift: complex, reach: float) -> bool:
    """Whether the smaller fragment's rim comes this close to the other. It strides over what is far."""
    if shapes.size[a] < shapes.size[b]:
        a, b, turn, shift = b, a, np.conj(turn), -np.conj(turn) * shift
    sample = shapes.start[b]
    while sample < shapes.start[b + 1]:
        beyond = nearest(shapes, a, turn * shapes.points[FINE * sample] + shift)[1] - reach
        if beyond < 0:
            return True
        sample += 2 + int(beyond / STEP)
    return False


@kernel
def near_pairs(
    shapes: Shapes, turns: Array, shifts: Array, fixed: Array, moving: Array, turn: complex, shift: complex,
    about: complex, doubt: float, give: float, slacks: float, most_sunk: float, pairs: Array,
) -> int:  # fmt: skip
    """Write the (fixed, moving) pairs that may touch, as far as there is room. Returns how many, or -1 for an overlap.

    Rims may sink into each other by `give`, by `slacks` of their gap, and by a `doubt` that grows away from `about`.
    """
    count = 0
    for visit in range(2 * len(moving)):
        b = moving[visit % len(moving)]
        centre = turn * shifts[b] + shift
        if (abs(centre - about) < _NEARBY) != (visit < len(moving)):  # the near ones first: they overlap, if any do
            continue
        for a in fixed:
            offset, reach = centre - shifts[a], shapes.radius[a] + shapes.radius[b] + 0.05
            if offset.real**2 + offset.imag**2 < reach**2:
                gap, back = usual_gap(shapes, a, b), np.conj(turns[a])
                allowed = give + doubt * (1 + 2 * abs(centre - about)) + slacks * slack(gap)
                if not _within(shapes, a, b, back * turn * turns[b], back * offset, min(0.04 + gap + allowed, _REACH)):
                    continue
                if intrusion(shapes, a, b, back * turn * turns[b], back * offset, allowed) > most_sunk:
                    return -1
                if count < len(pairs):
                    pairs[count, 0], pairs[count, 1] = a, b
                    count += 1
    return count


@kernel
def fit_groups(
    shapes: Shapes,
    turns: Array,
    shifts: Array,
    fixed: Array,
    moving: Array,
    turn: complex,
    shift: complex,
    about: complex,
    doubt: float,
    give: float,
    contacts: Array,
) -> tuple[int, complex, complex]:
    """Settle the motion (turn, shift) of the moving fragments, known to within `doubt` near the point `about`.

    `give` is how much the outlines themselves may be off.
    Writes their seams with the fixed ones into `contacts`. Returns how many, or -1 for an overlap, and the motion.
    """
    most_sunk = MOST_FORGIVEN if give else MOST_INTRUSION
    pairs = np.empty((min(_MOST_PAIRS, len(fixed) * len(moving)), 2), np.int64)
    count = near_pairs(shapes, turns, shifts, fixed, moving, turn, shift, about, doubt, give, 0.0, most_sunk, pairs)
    if count < 0:
        return -1, turn, shift
    system, local = np.empty((3, 4)), np.empty((3, 4))
    first_turn, first_shift, anchor = turn, shift, (about - shift) / turn
    for step in range(6 if count > 1 or doubt > _SETTLED else 0):
        system[:] = 0
        for a, b in pairs[:count]:
            back, centre = np.conj(turns[a]), turn * shifts[b] + shift
            blur = 3 * give + doubt * (1 + abs(centre - about)) * max(0.0, 1 - step / 4)
            pull(shapes, a, b, back * turn * turns[b], back * (centre - shifts[a]), blur, local)
            _add_in_plane(system, local, turns[a], shifts[a])
        for point in (anchor + 0.3, anchor - 0.3):
            tether(system, turn * point + shift, first_turn * point + first_shift, 0.015 + doubt + give)
        turn, shift = advance(system, about, turn, shift)
    return _contacts(shapes, turns, shifts, pairs[:count], turn, shift, about, give, most_sunk, contacts), turn, shift


@kernel
def _contacts(
    shapes: Shapes, turns: Array, shifts: Array, pairs: Array, turn: complex, shift: complex, about: complex,
    give: float, most_sunk: float, contacts: Array,
) -> int:  # fmt: skip
    found = 0
    for a, b in pairs:
        seam, back, centre = contacts[found], np.conj(turns[a]), turn * shifts[b] + shift
        seam.a, seam.b, seam.turn, seam.shift = a, b, back * turn * turns[b], back * (centre - shifts[a])
        allowed = give / 2 + 0.006 * (1 + abs(centre - about))
        sunk = intrusion(shapes, a, b, seam.turn, seam.shift, allowed)
        if sunk > most_sunk:
            return -1
        measure(shapes, seam)
        found += min(seam.a_length, seam.b_length) >= SHORTEST_CONTACT or sunk > MOST_INTRUSION / 5
    return found


@kernel
def meet_unfitted(
    shapes: Shapes, turns: Array, shifts: Array, order: Array, first: Array, groups: Array, motions: Array,
    wanted: Array, buffer: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """What comes of setting the second of each two `groups` against the first, at a row (turn, shift) of `motions`.

    Returns for each -1 where they overlap, or else how many seams they make, if it is `wanted`; and those seams.
    """
    counts, seams, total = np.zeros(len(groups), np.int64), np.empty(64, SEAM), 0
    pairs = np.empty((_MOST_PAIRS, 2), np.int64)
    for index in range(len(groups)):
        one, other, turn, shift = groups[index, 0], groups[index, 1], motions[index, 0], motions[index, 1]
        fixed, moving = order[first[one] : first[one + 1]], order[first[other] : first[other + 1]]
        near = near_pairs(
            shapes, turns, shifts, fixed, moving, turn, shift, 0j, 0.0, DRIFT, 1.0, MOST_FORGIVEN / 2, pairs
        )
        counts[index] = min(near, 0)
        if near > 0 and wanted[index]:
            counts[index] = _contacts(shapes, turns, shifts, pairs[:near], turn, shift, 0j, 1.0, 1.0, buffer)
            seams, total = _appended(seams, total, buffer[: counts[index]]), total + counts[index]
    return counts, seams[:total]


@kernel
def _appended(seams: Array, total: int, more: Array) -> Array:
    """With `more` after the first `total`, in a larger array if need be."""
    if total + len(more) > len(seams):
        filled, seams = seams, np.empty(2 * (total + len(more)), SEAM)
        for k in range(total):
            seams[k] = filled[k]
    for k in range(len(more)):
        seams[total + k] = more[k]
    return seams


@kernel
def strains(shapes: Shapes, seams: Array, turns: Array, shifts: Array) -> Array:
    """How far these poses hold each seam's ends from where its own pose puts them, on average."""
    apart = np.zeros(len(seams))
    for index, seam in enumerate(seams):
        count = shapes.start[seam.b + 1] - shapes.start[seam.b]
        for end in range(2):
            point = shapes.points[FINE * (shapes.start[seam.b] + (seam.b_from + end * seam.b_length) % count)]
            apart[index] += abs((turns[index] - seam.turn) * point + shifts[index] - seam.shift) / 2
    return apart


def contact_buffer() -> Array:
    return np.zeros(_MOST_PAIRS + 1, SEAM)


@kernel
def follow_leads(
    shapes: Shapes, turns: Array, shifts: Array, group: Array, order: Array, first: Array, leads: Array, buffer: Array
) -> tuple[Array, Array, Array, Array]:
    """Fit the groups that each lead connects. Leads are sorted by their two groups, then best first.

    Returns the leads that gave a new pose without overlap, its motions as rows (turn, shift), all the seams, and
    how many of those each has.
    """
    followed, counts = np.empty(len(leads), np.int64), np.empty(len(leads), np.int64)
    motions, seams = np.empty((len(leads), 2), np.complex128), np.empty(2 * len(leads), SEAM)
    kept = total = first_of_pair = 0
    for index, lead in enumerate(leads):
        one, other = group[lead.a], group[lead.b]
        if index and (one != group[leads[index - 1].a] or other != group[leads[index - 1].b]):
            first_of_pair = kept
        fixed, moving = order[first[one] : first[one + 1]], order[first[other] : first[other + 1]]
        turn = turns[lead.a] * lead.turn * np.conj(turns[lead.b])
        shift = turns[lead.a] * lead.shift + shifts[lead.a] - turn * shifts[lead.b]
        found = 1
        if len(fixed) + len(moving) == 2:
            buffer[0] = lead
        elif _known(motions[first_of_pair:kept], turn, shift, shifts[lead.b]):
            continue
        else:
            about = turns[lead.a] * (lead.turn * seam_middle(shapes, lead) + lead.shift) + shifts[lead.a]
            doubt = 0.008 + slack(usual_gap(shapes, lead.a, lead.b))
            start = turn, shift
            for give in (0.0, _LITTLE_GIVE, _MUCH_GIVE):
                found, turn, shift = fit_groups(
                    shapes, turns, shifts, fixed, moving, *start, about, doubt, give, buffer
                )
                if found >= 0 or lead.score < _CONVINCING:
                    break
            if found <= 0 or _known(motions[first_of_pair:kept], turn, shift, shifts[lead.b]):
                continue
            if found == 1 and buffer[0].a == lead.a and buffer[0].b == lead.b:
                buffer[0] = lead
        seams = _appended(seams, total, buffer[:found])
        followed[kept], counts[kept], motions[kept, 0], motions[kept, 1] = index, found, turn, shift
        kept, total = kept + 1, total + found
    return followed[:kept], motions[:kept], seams[:total], counts[:kept]


@leaf
def _known(motions: Array, turn: complex, shift: complex, point: complex) -> bool:
    for row in range(len(motions)):
        change = motions[row, 0] - turn
        if abs(change * point + motions[row, 1] - shift) + abs(change) / 2 < _SAME_MOTION:
            return True
    return False
