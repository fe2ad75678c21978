"""`report.html`: one offline page that lists the results, and draws each join from the two fragments' pictures."""

import re
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import cv2
import jinja2
import numpy as np

from recon.arrays import Matrix
from recon.core.counting import counted
from recon.files.output import write_output
from recon.geometry.transforms import apply
from recon.layout import Draft, Layout, Suggestion, count_joins
from recon.render.draw.pictures import GROUPS_FOLDER, Picture, Pictures
from recon.render.draw.scene import Piece, Scene, facing, group_file, scenes_of
from recon.render.draw.walls import recovered
from recon.render.outdated import REPORT_FOLDER, STATE_FILE
from recon.render.shortlist import ranked_joins, worth_trying

_SHOWN_APART = ("inventory", "context", "note")
_OUTLINE_TOLERANCE_PX = 0.7
_MODULES = (
    "content",
    "elements",
    "search",
    "pictures",
    "viewer",
    "cards",
    "sections",
    "report",
)  # each after its imports
_IMPORT_OR_EXPORT = re.compile(r"^(import \{[^}]*\} from .*\n|export )", re.MULTILINE)


def write_report(
    path: Path,
    layout: Layout,
    scenes: Sequence[Scene],
    pictures: Pictures,
    notices: Sequence[str] = (),
    walls: Sequence[Scene] = (),
) -> None:
    pieces = [piece for scene in scenes for piece in scene.pieces]
    groups = [scene for scene in scenes if len(scene.pieces) > 1]
    joins = ranked_joins(layout)
    pairs = _PairEntries(layout, pieces, pictures)
    joins_in = Counter(layout.placements[join.a].group for join in joins)
    content = {
        "unit": layout.unit,
        "folder": REPORT_FOLDER,
        "fragments": [_fragment_entry(piece, pictures.portraits[piece.fragment.id]) for piece in pieces],
        "groups": [_group_entry(scene, pictures.previews[scene.title], joins_in[scene.group]) for scene in groups],
        "joins": [pairs.entry(join) for join in joins],
        "suggestions": [pairs.entry(each) for each in worth_trying(layout)],
        "drafts": [pairs.draft(draft, layout.unit) for draft in layout.drafts],
        "phrases": list(pairs.phrases),
    }
    environment = jinja2.Environment(loader=jinja2.PackageLoader("recon.render"), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.get_template("report.html").render(
        content=content,
        counted=counted,
        notices=notices,
        walls=[_wall_entry(wall, pictures.previews[wall.title]) for wall in walls],
        unrecognised=[wall.name for n, wall in enumerate(layout.walls, 1) if f"Wall {n}" not in pictures.previews],
        state=f"{REPORT_FOLDER}/{STATE_FILE}",
        joined=sum(len(scene.pieces) for scene in groups),
        joins=count_joins(joins),
        script=_script(),
        stopped_early=layout.stopped_early,
    )
    write_output(path, page)


def _script() -> str:
    """The modules as one, since a browser lets a page on the disk import none."""
    sources = (files("recon.render").joinpath("templates", f"{name}.js").read_text("utf-8") for name in _MODULES)
    return "\n".join(_IMPORT_OR_EXPORT.sub("", source) for source in sources)


class _PairEntries:
    """Joins and suggestions as short lists, since there may be a hundred thousand. `content.js` unpacks them."""

    def __init__(self, layout: Layout, pieces: Sequence[Piece], pictures: Pictures) -> None:
        self.phrases: dict[str, int] = {}
        self._placements = layout.placements
        self._numbers = {piece.fragment.id: number for number, piece in enumerate(pieces)}
        self._portraits = pictures.portraits
        self._fragments = {piece.fragment.id: piece.fragment for piece in pieces}

    def draft(self, draft: Draft, unit: str) -> dict[str, Any]:
        scenes = scenes_of(Layout(unit, draft.placements, ()), [self._fragments[name] for name in draft.placements])
        pieces = {piece.fragment.id: piece for scene in scenes for piece in scene.pieces}
        places = []
        for name, placement in draft.placements.items():
            motion = placement.transform @ np.linalg.inv(self._placements[name].transform)
            places.append([self._numbers[name], _svg_matrix(motion @ self._portraits[name].to_plane)])
        seams = [
            [int(join.doubtful), facing(pieces[join.a], pieces[join.b])[::2].round(1).ravel().tolist()]
            for join in draft.joins
        ]
        return {"lot": draft.lot, "places": places, "seams": seams}

    def entry(self, pair: Suggestion) -> list[Any]:
        entry = [
            *(self._numbers[pair.a], self._numbers[pair.b], round(float(pair.probability), 4)),
            *(round(float(pair.seam_length), 1), round(float(pair.gap), 1)),
            [self.phrases.setdefault(phrase, len(self.phrases)) for phrase in pair.evidence],
        ]
        if pair.joined:
            return [*entry, _marks(pair)]
        a, b = self._placements[pair.a].transform, self._placements[pair.b].transform
        return [*entry, _svg_matrix(a @ pair.transform @ np.linalg.inv(b) @ self._portraits[pair.b].to_plane)]


def _marks(join: Suggestion) -> list[str]:
    marks = {"accepted": join.accepted, "in_loop": join.in_loop, "unsupported": join.unsupported}
    return ["doubtful"] if join.doubtful else [mark for mark, holds in marks.items() if holds]


def _fragment_entry(piece: Piece, portrait: Picture) -> dict[str, Any]:
    fragment = piece.fragment
    outline = apply(np.linalg.inv(portrait.to_plane), piece.outline).astype(np.float32)
    corners = cv2.approxPolyDP(outline, _OUTLINE_TOLERANCE_PX, True)
    remarks = {
        "inventory": fragment.inventory,
        "context": fragment.context,
        "note": fragment.note,
        "columns": [[key, str(cell)] for key, cell in fragment.register.items() if key not in _SHOWN_APART],
        "plaque": piece.plaque and [piece.plaque.name, *piece.plaque.former],
        "flags": "; ".join(fragment.flags),
        "sightings": [seen.id for seen in fragment.sightings if seen.id != fragment.id],
    }
    return {
        "id": fragment.id,
        "source": fragment.source,
        "group": int(piece.group),
        "picture": _picture_entry(portrait),
        "outline": np.rint(corners).astype(int).ravel().tolist(),
        **{key: text for key, text in remarks.items() if text},
    }


def _group_entry(scene: Scene, preview: Picture, joins: int) -> dict[str, Any]:
    return {
        "number": int(scene.group),
        "title": scene.title,
        "former": [name for one in scene.plaques for name in one.former],
        "joins": joins,
        "draft": scene.is_draft,
        "size": [round(side) for side in scene.size],
        "picture": _picture_entry(preview),
        "full": f"{GROUPS_FOLDER}/{group_file(scene.group, '.png')}",
    }


def _wall_entry(scene: Scene, preview: Picture) -> dict[str, Any]:
    assert scene.backdrop
    return {
        "name": scene.backdrop.name,
        "fragments": len(scene.pieces),
        "recovered": f"{recovered(scene):.1%}",
        "size": " x ".join(f"{side:,.0f}" for side in np.ptp(scene.backdrop.frame, axis=0)),
        "preview": f"{REPORT_FOLDER}/{preview.file}",
        "full": f"{GROUPS_FOLDER}/{scene.file('.png')}",
    }


def _picture_entry(picture: Picture) -> list[Any]:
    return [picture.file, picture.width, picture.height, _svg_matrix(picture.to_plane)]


def _svg_matrix(affine: Matrix) -> list[float]:
    return np.round(affine[:2].T.ravel() / affine[2, 2], 5).tolist()
