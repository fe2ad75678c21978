"""Simulated walls as rims, with their true poses."""

from functools import cache

import numpy as np

from models.truth import Known
from recon.geometry.polylines import centroid
from recon.geometry.poses import as_complex, fit_pose
from recon.geometry.transforms import apply
from recon.ingest.describe.ornament import read_ornament
from recon.ingest.describe.sides import describe_sides
from recon.match.align import measure_all
from recon.match.contact import SEAM
from recon.match.rim import pack, read_rim
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.wear import LEVELS

SPAN = 180


def rim_of(pixels, outline):
    return read_rim(pixels, outline, describe_sides(pixels, outline), read_ornament(pixels, outline), SPAN)


@cache
def wall(level="worn", style="figured", count=16):
    rims, poses = [], []
    for shard in shatter(np.random.default_rng(5), Recipe(wear=LEVELS[level], size=SPAN), style, count):
        rims.append(rim_of(shard.pixels, shard.outline))
        local, placed = shard.outline - centroid(shard.outline), apply(shard.to_wall, shard.outline)
        poses.append(fit_pose(as_complex(local) / SPAN, as_complex(placed) / SPAN))
    return Known(rims, np.zeros(count), *np.array(poses).T), pack(rims, LEVELS[level].gap)


def true_seams(known, bank, shortest=15):
    a, b = np.triu_indices(len(known.rims), 1)
    seams = np.zeros(len(a), SEAM)
    seams["a"], seams["b"] = a, b
    seams["turn"], seams["shift"] = known.pose(a, b)
    measure_all(bank.shapes, seams)
    return seams[seams["a_length"] >= shortest]
