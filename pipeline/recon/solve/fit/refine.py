"""Refining all poses together: robust least squares over every seam of a group."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, eye_array
from scipy.sparse.linalg import splu

from recon.arrays import Array
from recon.match.align import pull, tether
from recon.match.bank import Shapes
from recon.match.contact import SEAM, slack, usual_gap
from recon.running.compiled import kernel
from recon.solve.fit.arrangement import NO_RIM, Arrangement
from recon.solve.fit.group_pose import seam_middle

# First each seam asks only for its own pose, which shares out drift; then the outlines themselves pull.
_BLURS = (-1.0, -1.0, 0.015, 0.005, 0.0)
# How far each may be expected to be off, in spans.
_SEAM_SPREAD, _PLACE_SPREAD, _PIN_SPREAD, _PINNED_PLACE_SPREAD = 0.04, 0.02, 0.002, 0.0002
_SHARP_PLACE = 20.0  # the support beyond which a place is more exact than a seam, which would close a true gap


def refine(shapes: Shapes, layout: Arrangement, pins: Array, groups: Array, give: float = 0.0) -> Arrangement:
    """Move the nodes of these groups. Pins are poses that the expert has accepted, to within `give` spans."""
    moving = np.flatnonzero(np.isin(layout.group, groups))
    seams = np.concatenate([layout.ties, pins], dtype=SEAM)
    inside = np.isin(seams["a"], moving)
    if not inside.any():
        return layout
    seams, pinned = seams[inside], (np.arange(len(seams)) >= len(layout.ties))[inside]
    layout = replace(layout, turn=layout.turn.copy(), shift=layout.shift.copy())
    a, b = seams["a"], seams["b"]
    unknowns = (3 * np.searchsorted(moving, np.column_stack([a, b]))[:, :, None] + np.arange(3)).reshape(-1, 6)
    rows, columns, size = np.repeat(unknowns, 6, axis=1).ravel(), np.tile(unknowns, 6).ravel(), 3 * len(moving)
    for blur in _BLURS:
        systems = _systems(shapes, seams, *layout.relative(a, b), pinned, blur, give)
        change = _relative_motion(layout, a, b)
        blocks = change.transpose(0, 2, 1) @ systems[:, :, :3] @ change
        wanted = np.bincount(unknowns.ravel(), np.einsum("sij,si->sj", change, systems[:, :, 3]).ravel(), size)
        matrix = coo_array((blocks.ravel(), (rows, columns)), shape=(size, size)) + 1e-3 * eye_array(size)
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        step = factors.solve(wanted).reshape(-1, 3)
        layout.turn[moving] *= np.exp(1j * step[:, 0])
        layout.shift[moving] += step[:, 1] + 1j * step[:, 2]
    return layout


def _relative_motion(layout: Arrangement, a: Array, b: Array) -> Array:
    """(seams, 3, 6): from the small motions (angle, x, y) of a and of b, to that of b in a's frame."""
    back = np.conj(layout.turn[a])
    lever = 1j * (layout.shift[a] - layout.shift[b]) * back
    slide = np.column_stack([0 * back, -back, -1j * back, lever, back, 1j * back])
    return np.stack([np.broadcast_to([-1.0, 0, 0, 1, 0, 0], slide.shape), slide.real, slide.imag], axis=1)


@kernel
def _systems(
    shapes: Shapes, seams: Array, turns: Array, shifts: Array, pinned: Array, blur: float, give: float
) -> Array:
    systems = np.zeros((len(seams), 3, 4))
    for index, seam in enumerate(seams):
        turn, shift = turns[index], shifts[index]
        if seam.a_from == NO_RIM:
            middle = -seam.shift / seam.turn  # the fragment's, on the picture
            spread = _PLACE_SPREAD * (1 + abs(turn * middle + shift) / 0.15) * (1 + 5 / max(seam.support, 0.5))
            spread /= max(seam.support / _SHARP_PLACE, 1.0) ** 4
            spread = _PINNED_PLACE_SPREAD if pinned[index] else spread
        elif pinned[index]:
            middle, spread = seam_middle(shapes, seam), give + _PIN_SPREAD + 0.1 * usual_gap(shapes, seam.a, seam.b)
        else:
            middle, gap = seam_middle(shapes, seam), usual_gap(shapes, seam.a, seam.b)
            spread = _SEAM_SPREAD * (1 + abs((turn - seam.turn) * middle + shift - seam.shift) / 0.15)
            if blur >= 0:
                pull(shapes, seam.a, seam.b, turn, shift, blur, systems[index])
            else:
                spread *= slack(gap) / 0.02 * np.sqrt(20 / (seam.a_length + 1))
        for point in (middle + 0.3, middle - 0.3):
            tether(systems[index], turn * point + shift, seam.turn * point + seam.shift, spread)
    return systems
