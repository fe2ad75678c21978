"""Setting fragments that a user has dragged into the nearest fit."""

import numpy as np

from recon.arrays import Array, Matrix
from recon.geometry.poses import Pose
from recon.geometry.transforms import scaling
from recon.match.align import reversed_seams
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.group_pose import contact_buffer, fit_groups
from recon.solve.fit.reading import SeamReader
from recon.solve.frames import Frames

_REACH = 0.55  # how far, in spans, a snap may move what was dragged
_NEARNESS = 12.0  # log-odds given up for each span of movement


def snap_placed(
    frames: Frames, bank: Bank, candidates: Array, moving: dict[str, Matrix], fixed: dict[str, Matrix]
) -> Matrix | None:
    """As `snap`, for transforms from source pixels to one plane in the layout's unit."""
    number, to_spans = frames.number, scaling(1 / frames.span)
    dragged, rest = (np.array([number[name] for name in side if name in number], int) for side in (moving, fixed))
    if not len(dragged) or not len(rest):
        return None
    poses = Arrangement.scattered(len(number))
    for name, transform in (fixed | moving).items():
        if name in number:
            poses.turn[number[name]], poses.shift[number[name]] = frames.pose(number[name], to_spans @ transform)
    motion = snap(bank, candidates, poses, dragged, rest)
    return None if motion is None else scaling(frames.span) @ motion.matrix() @ to_spans


def snap(bank: Bank, candidates: Array, poses: Arrangement, moving: Array, fixed: Array) -> Pose | None:
    """The motion of the plane that sets the moving fragments against the fixed ones, if any fit is near."""
    centre = complex(poses.shift[moving].mean())
    extent = float(np.sqrt(np.mean(abs(poses.shift[moving] - centre) ** 2) + 0.25))
    leads = np.concatenate([candidates, reversed_seams(candidates)], dtype=SEAM)
    leads = leads[np.isin(leads["a"], fixed) & np.isin(leads["b"], moving)]
    starts = [(Pose(), centre, 0.06)]  # the place where it was dropped may be a fit that no candidate has
    for a, b, turn, shift in leads[["a", "b", "turn", "shift"]].tolist():
        starts.append((poses.pose(a) @ Pose(turn, shift) @ poses.pose(b).inverse(), complex(poses.shift[b]), 0.02))

    def moved(motion: Pose) -> float:
        return Pose(motion.turn, motion.turn * centre + motion.shift - centre).distance(Pose(), extent)

    reader, buffer, fits = SeamReader(bank), contact_buffer(), []
    for start, about, doubt in [row for row in starts if moved(row[0]) < _REACH][:40]:
        count, *motion = fit_groups(
            bank.shapes, poses.turn, poses.shift, fixed, moving, *start, about, doubt, 0.0, buffer
        )
        if count > 0:
            seams = reader.read(buffer[:count].copy())
            merit = seams["score"].max() + np.sort(np.maximum(seams["support"], 0))[:-1].sum()
            fits.append((merit - _NEARNESS * moved(Pose(*motion)), Pose(*motion)))
    return max(fits, key=lambda fit: fit[0])[1] if fits else None
