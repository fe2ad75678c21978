"""What a conservator sees in a placed pair, well beyond its seam. In: measured seams. Out: PAIR rows for the scorer.

Each module here is one cue, and is found by being here. To add one, write these and run `python -m models.train`:

    FEATURES                                    the names of what it tells the scorer, each scaled to about 1
    read(shapes, surfaces, seams, pairs)        fills those fields of `pairs`, one row for each seam
    TRAITS                                      optional: the fields that it keeps of each face, in `surfaces.traits`
    describe(ornament, edges, trust, traits)    fills those; `edges` are in spans, and `trust` weighs each of them

The weights take the features in the order of the modules' names.
"""

import importlib
import pkgutil

import numpy as np

from recon.arrays import Array
from recon.core.ornament import Ornament
from recon.match.bank import Bank

_NAMES = sorted(module.name for module in pkgutil.iter_modules(__path__))
_CUES = [importlib.import_module(f"{__name__}.{name}") for name in _NAMES]
_DESCRIBING = [cue for cue in _CUES if hasattr(cue, "TRAITS")]

PAIR = np.dtype([(name, "f4") for cue in _CUES for name in cue.FEATURES])
TRAITS = np.dtype([field for cue in _DESCRIBING for field in cue.TRAITS], align=True)


def describe_face(ornament: Ornament, edges: Array, trust: Array) -> Array:
    traits = np.zeros((), TRAITS)
    for cue in _DESCRIBING:
        cue.describe(ornament, edges, trust, traits)
    return traits


def read_cues(bank: Bank, seams: Array) -> Array:
    """Also fills the seams' own fields for the report."""
    pairs = np.zeros(len(seams), PAIR)
    for cue in _CUES:
        cue.read(*bank, seams, pairs)
    return pairs
