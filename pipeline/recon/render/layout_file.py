"""`layout.json`, as docs/results.md describes it."""

import json
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from recon.arrays import Matrix
from recon.core.fragment import Fragment
from recon.core.register import as_json
from recon.errors import ReconError
from recon.files.limits import LAYOUT_BYTES, read_at_most
from recon.files.output import output_file
from recon.layout import Draft, Layout, Place, Placement, PlaqueName, Suggestion, Wall

FORMAT = 1
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)
_outlines = WeakKeyDictionary[Fragment, str]()  # as text, since the workbench writes the same ones again and again


@dataclass(frozen=True, eq=False)
class StoredLayout:
    layout: Layout
    digests: dict[str, str]  # of each fragment when the layout was made, which show whether it has changed since
    sightings: dict[str, str]  # the one in use then
    decisions: list[int] | None  # the numbers of those that it follows; None if an earlier release wrote it
    written: float  # seconds since 1970

    @classmethod
    def of(cls, layout: Layout, fragments: Sequence[Fragment], decisions: Sequence[int]) -> "StoredLayout":
        """As if it had been written now, and read back."""
        digests, sightings = {one.id: one.digest for one in fragments}, {one.id: one.in_use.id for one in fragments}
        return cls(layout, digests, sightings, list(decisions), time.time())


def write_layout(path: Path, layout: Layout, fragments: Sequence[Fragment], decisions: Sequence[int] = ()) -> None:
    """All or nothing, one entry a line. Transforms and probabilities read back exactly."""
    head = {
        "format": FORMAT,
        "unit": layout.unit,
        "stopped_early": bool(layout.stopped_early),
        "decisions": list(decisions),
    }
    lists: dict[str, Iterable[dict[str, Any] | str]] = {
        "fragments": (_fragment_line(fragment, layout) for fragment in fragments),
        "joins": map(_join_entry, layout.joins),
        "suggestions": map(_suggestion_entry, layout.suggestions),
        "drafts": map(_draft_entry, layout.drafts),
        "plaques": (
            {"name": one.name, "named_by_user": one.is_given, "former_names": one.former}
            for one in dict.fromkeys(layout.plaques.values())
        ),
    }
    if layout.walls:
        lists |= {"references": map(_wall_entry, layout.walls), "places": map(_place_entry, layout.places)}
    with output_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write(json.dumps(head).removesuffix("}"))
        for key, entries in lists.items():
            file.write(f',\n"{key}": [')
            lines = (entry if isinstance(entry, str) else _ENCODER.encode(entry) for entry in entries)
            file.writelines(f"{',' if n else ''}\n{line}" for n, line in enumerate(lines))
            file.write("\n]")
        file.write("}\n")


def read_layout(path: Path) -> Layout:
    return read_stored_layout(path).layout


def read_stored_layout(path: Path) -> StoredLayout:
    try:
        written, document = path.stat().st_mtime, json.loads(read_at_most(path, LAYOUT_BYTES, "a layout"))
        if document["format"] > FORMAT:
            raise ReconError(
                f"{path} was written by a newer version of recon (format {document['format']}).",
                "Update recon to read it.",
            )
        entries = document["fragments"]
        layout = Layout(
            unit=str(document["unit"]),
            placements=_placements(entries),
            suggestions=tuple(map(_suggestion, document["suggestions"])),
            stopped_early=bool(document["stopped_early"]),
            drafts=tuple(map(_draft, document.get("drafts", ()))),
            walls=tuple(map(_wall, document.get("references", ()))),
            plaques=_plaques(document.get("plaques", ()), entries),
        ).with_places(map(_place, document.get("places", ())))
        if unknown := {name for each in layout.suggestions for name in (each.a, each.b)} - layout.placements.keys():
            raise ValueError(f"it suggests a join for {min(unknown)}, which it does not list")
        digests = {entry["id"]: entry.get("digest", "") for entry in entries}
        sightings = {entry["id"]: entry.get("sighting", entry["id"]) for entry in entries}
        return StoredLayout(layout, digests, sightings, document.get("decisions"), written)
    except FileNotFoundError:
        raise ReconError(f"There is no layout yet: {path} is missing.", "Run `recon assemble` first.") from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ReconError(f"{path} is damaged: {cause}.", "Run `recon assemble` to write it again.") from None


def _fragment_line(fragment: Fragment, layout: Layout) -> str:
    if fragment not in _outlines:
        _outlines[fragment] = _ENCODER.encode(np.round(fragment.outline.astype(float), 2).tolist())
    return f'{_ENCODER.encode(_fragment_entry(fragment, layout))[:-1]},"outline":{_outlines[fragment]}}}'


def _fragment_entry(fragment: Fragment, layout: Layout) -> dict[str, Any]:
    area, placement = fragment.area_mm2, layout.placements[fragment.id]
    on_reference = None if placement.on_reference is None else placement.on_reference.tolist()
    return {
        "id": fragment.id,
        **({} if fragment.in_use.id == fragment.id else {"sighting": fragment.in_use.id}),
        "source": fragment.source,
        "inventory": fragment.inventory,
        "register": {heading: as_json(cell) for heading, cell in fragment.register.items()},
        "area_mm2": None if area is None else round(area, 2),
        "group": int(placement.group),
        "plaque": layout.plaques[fragment.id].name if fragment.id in layout.plaques else None,
        "transform": placement.transform.tolist(),
        **({"on_reference": on_reference, "reference": placement.reference} if layout.walls else {}),
        "digest": fragment.digest,
    }


def _plaques(listed: Iterable[dict[str, Any]], fragments: list[dict[str, Any]]) -> dict[str, PlaqueName]:
    names = {
        one["name"]: PlaqueName(str(one["name"]), bool(one["named_by_user"]), tuple(map(str, one["former_names"])))
        for one in listed
    }
    return {entry["id"]: names[entry["plaque"]] for entry in fragments if entry.get("plaque") in names}


def _join_entry(join: Suggestion) -> dict[str, Any]:
    return {
        "a": join.a,
        "b": join.b,
        "probability": float(join.probability),
        "seam_length": round(float(join.seam_length), 3),
        "gap": round(float(join.gap), 3),
        "evidence": join.evidence,
        "in_loop": bool(join.in_loop),
        "accepted": bool(join.accepted),
        **({"doubtful": True} if join.doubtful else {}),
        **({} if join.share is None else {"share": round(join.share, 3)}),
    }


def _wall_entry(wall: Wall) -> dict[str, Any]:
    transform = None if wall.to_picture is None else wall.to_picture.tolist()
    return {"name": wall.name, "file": wall.file, "size": wall.size, "transform": transform}


def _wall(entry: dict[str, Any]) -> Wall:
    (width, height), file = entry["size"], PurePath(entry["file"]).name
    return Wall(str(entry["name"]), file, (int(width), int(height)), entry["transform"] and _matrix(entry))


def _place_entry(place: Place) -> dict[str, Any]:
    named = {"id": place.fragment, "reference": place.wall, "probability": place.probability}
    return named | {"placed": place.chosen, "accepted": place.accepted, "transform": place.transform.tolist()}


def _place(entry: dict[str, Any]) -> Place:
    flags = bool(entry["placed"]), bool(entry["accepted"])
    return Place(entry["id"], int(entry["reference"]), float(entry["probability"]), _matrix(entry), *flags)


def _draft_entry(draft: Draft) -> dict[str, Any]:
    placed = [{"id": name, "group": p.group, "transform": p.transform.tolist()} for name, p in draft.placements.items()]
    return {"lot": draft.lot, "fragments": placed, "joins": list(map(_suggestion_entry, draft.joins))}


def _draft(entry: dict[str, Any]) -> Draft:
    return Draft(str(entry["lot"]), _placements(entry["fragments"]), tuple(map(_suggestion, entry["joins"])))


def _placements(entries: list[dict[str, Any]]) -> dict[str, Placement]:
    return {entry["id"]: Placement(int(entry["group"]), _matrix(entry)) for entry in entries}


def _suggestion_entry(suggestion: Suggestion) -> dict[str, Any]:
    return _join_entry(suggestion) | {"joined": bool(suggestion.joined), "transform": suggestion.transform.tolist()}


def _suggestion(entry: dict[str, Any]) -> Suggestion:
    return Suggestion(
        a=entry["a"],
        b=entry["b"],
        probability=float(entry["probability"]),
        transform=_matrix(entry),
        seam_length=float(entry["seam_length"]),
        gap=float(entry["gap"]),
        evidence=tuple(entry["evidence"]),
        joined=bool(entry["joined"]),
        in_loop=bool(entry["in_loop"]),
        accepted=bool(entry["accepted"]),
        doubtful=bool(entry.get("doubtful")),
        share=None if entry.get("share") is None else float(entry["share"]),
    )


def _matrix(entry: dict[str, Any]) -> Matrix:
    matrix = np.array(entry["transform"], float)
    if matrix.shape != (3, 3) or not np.isfinite(matrix).all():
        raise ValueError("a transform is not three rows of three numbers")
    return matrix
