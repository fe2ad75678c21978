"""Writing what is known as ASP facts. asp/joins.lp and asp/assemble.lp explain the predicates."""

from collections.abc import Iterator, Sequence

import clingo
import numpy as np

from recon.arrays import Array
from recon.core.fragment import Fragment
from recon.core.ornament import Ornament
from recon.geometry.polylines import diameter
from recon.match.stretches import occupied

STRETCH = 4  # samples
_HEAVIEST = 2_000
_BAND_STEPS = 7


def quoted(text: str) -> str:
    """A user's text as an ASP string, which can never be read as a rule."""
    return str(clingo.String("".join(letter if letter.isprintable() else " " for letter in text)))


def weight(log_odds: float) -> int:
    """Never zero, which would leave the choice to chance."""
    return int(np.clip(round(10 * log_odds), -_HEAVIEST, _HEAVIEST)) or (1 if log_odds > 0 else -1)


def fragment_facts(fragment: Fragment) -> str:
    name = quoted(fragment.id)
    lines = [f"fragment({name}). photo({name},{quoted(fragment.source)})."]
    details = {"inventory": fragment.inventory, "context": fragment.context}
    lines += [f"{predicate}({name},{quoted(text)})." for predicate, text in details.items() if text]
    for number, side in enumerate(fragment.sides):
        lab, rough = _lab(side.colour.mean(axis=0)), round(100 * float(side.texture[-1]))
        lines.append(
            f"side({name},{number}). side_colour({name},{number},{lab}). side_texture({name},{number},{rough})."
        )
    if fragment.ornament:
        lines += _ornament_facts(name, fragment.ornament, diameter(fragment.cutout_outline))
    return "\n".join(lines)


def _lab(colour: Array) -> str:
    return ",".join(str(round(value)) for value in colour.tolist())


def _ornament_facts(name: str, ornament: Ornament, size: float) -> Iterator[str]:
    """Lengths are percentages of the fragment's diameter, `size`."""
    for angle in ornament.directions:
        yield f"ruled({name},{round(np.degrees(angle)) % 180})."
    for number, band in enumerate(ornament.bands):
        edge, steps = ornament.edges[band.edge], np.linspace(0, len(band.profile) - 1, _BAND_STEPS).round().astype(int)
        course = (
            f"arc({name},{number},{round(100 / abs(edge['curvature']) / size)})."
            if edge["curvature"]
            else f"band_direction({name},{number},{round(np.degrees(np.angle(edge['heading']))) % 180})."
        )
        colours = ";".join(f"{name},{number},{step},{_lab(band.profile[at])}" for step, at in enumerate(steps))
        yield f"band({name},{number},{round(100 * (band.last - band.first) / size)}). {course} band_colour({colours})."
    for number, region in enumerate(ornament.regions):
        colour, roughness = _lab(region.colour), round(10 * region.roughness)
        yield (
            f"region({name},{number},{round(100 * region.share)}). region_colour({name},{number},{colour}). "
            f"region_texture({name},{number},{roughness})."
        )


def match_facts(names: Sequence[str], a: Array, b: Array, margins: Array) -> Iterator[str]:
    """`names` are quoted already; `margins` are log-odds above the threshold."""
    for number, (one, other, margin) in enumerate(zip(a.tolist(), b.tolist(), margins.tolist(), strict=True)):
        yield f"good_match({number},{names[one]},{names[other]},{weight(margin)})."


def seam_facts(names: Sequence[str], seams: Array, owner: Array) -> Iterator[str]:
    for number, a, b in zip(owner.tolist(), seams["a"].tolist(), seams["b"].tolist(), strict=True):
        yield f"seam({number},{names[a]},{names[b]})."


def rim_facts(start: Array, seams: Array, owner: Array, compatible: Array | None = None) -> Iterator[str]:
    """A stretch is numbered along all the rims in a row, and is used by a seam that covers its middle.

    The seams masked as `compatible` lie in one layout already, so where they share a stretch only the first uses it.
    """
    owners, samples = occupied(start, seams)
    middle = samples % STRETCH == 0
    if compatible is not None:
        shared = np.flatnonzero(compatible[owners // 2])
        middle[np.delete(shared, np.unique(samples[shared], return_index=True)[1])] = False
    used: dict[int, list[str]] = {}
    for number, stretch in zip(owner[owners[middle] // 2].tolist(), (samples[middle] // STRETCH).tolist(), strict=True):
        used.setdefault(number, []).append(str(stretch))
    for number, stretches in used.items():
        yield f"uses({number},({';'.join(stretches)}))."


def instance_text(about_fragments: str, decided: str, calls: Sequence[str]) -> str:
    """Each call to clingo has its own numbers for matches, so all but the first stand in program parts of their own."""
    sections = ["% The facts that recon gave to clingo. See docs/assembling.md for the predicates.", about_fragments]
    for number, text in enumerate(calls, 1):
        sections += [f"\n% Call {number}" + (f"\n#program call_{number}." if number > 1 else ""), text]
    if decided:
        sections += ["\n% The expert's decisions, which were placed first\n#program decisions.", decided]
    return "\n".join(sections) + "\n"


def draft_text(problems: Sequence[str]) -> str:
    """To follow `instance_text`."""
    return "".join(f"\n% A lot, drafted\n#program draft_{n}.\n{text}\n" for n, text in enumerate(problems, 1))
