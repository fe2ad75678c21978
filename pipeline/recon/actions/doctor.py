"""`recon doctor`: what is wrong with the installation or a project, and how to mend it."""

import importlib.util
import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from recon.errors import ReconError, some
from recon.files.whole import is_sound
from recon.running.installation import loading_error

if TYPE_CHECKING:
    from recon.project import Project

_LIBRARIES = (
    *("numpy", "scipy", "cv2", "numba", "clingo", "faiss", "shapely", "PIL.Image", "imagecodecs"),
    *("tifffile", "isal", "openpyxl", "ezdxf", "reportlab", "fontTools", "jinja2", "fastapi", "uvicorn"),
    *("filelock", "psutil", "threadpoolctl", "platformdirs"),
)
_EXTRAS = {
    "heic": ("pillow_heif", "iPhone photos"),
    "raw": ("rawpy", "camera RAW"),
    "dask": ("distributed", "clusters"),
}
_SYNCED = re.compile(r"onedrive|dropbox|google ?drive|my drive|icloud|mobile documents|cloudstorage|nextcloud", re.I)
_LEAST_ROOM = 500e6  # bytes


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "note", "fault"]
    text: str


def check_installation() -> Iterator[Finding]:
    faults = []
    for name in _LIBRARIES:
        try:
            importlib.import_module(name)
        except (ImportError, OSError) as error:
            faults.append(Finding("fault", f"{name}: {loading_error(error)}"))
    yield from faults or [Finding("ok", "All libraries load."), _check_models(), _check_solver()]
    for extra, (module, purpose) in _EXTRAS.items():
        if not importlib.util.find_spec(module):
            yield Finding("note", f'For {purpose}, install recon with its "{extra}" extra.')


def _check_models() -> Finding:
    import cv2

    from recon.match.weights import NETWORKS, load_weights
    from recon.running.resources import bundled

    try:
        for name in NETWORKS:
            load_weights(name)
        for name in ("scene", "edge"):
            cv2.dnn.readNetFromONNX(bytearray(bundled(f"models/weights/{name}.onnx").read_bytes()))
    except Exception:  # each loader has its own kinds
        return Finding("fault", f"The model {name} is missing or damaged. Install recon again.")
    return Finding("ok", "The models load.")


def _check_solver() -> Finding:
    from recon.solve.clingo.child import Job, run_apart
    from recon.solve.clingo.choosing import own_rules

    try:
        with run_apart(Job(own_rules() + 'good_match(0,"a","b",5).', wanted="models"), 60) as events:
            solved = ("model", ["match(0)"]) in list(events)
    except OSError:
        solved = False
    remedy = "Install recon again, and let it through any virus scanner."
    return Finding("ok", "The solver answers.") if solved else Finding("fault", f"The solver does not answer. {remedy}")


def check_project(folder: Path) -> Iterator[Finding]:
    from recon.actions.upkeep.damage import advise_on_damage
    from recon.project import Project
    from recon.project.folder import is_read_only, refuse_no_project
    from recon.project.storage import damage
    from recon.project.storage.kept_files import altered_files

    try:
        refuse_no_project(folder)
        damage.refuse_unfinished_restore(folder)
        if not (found := damage.find_database_damage(folder)):
            found, copies = damage.find_file_damage(folder, altered_files(folder), Project(folder).photos_as_stored())
        if found:
            yield from (Finding("fault", error.problem) for error in found)
            yield Finding("note", advise_on_damage(folder, found))
            return
        for path, scan in copies.items():
            if is_read_only(folder):
                yield Finding("fault", f"{path} is damaged. Keep {scan}, which is the only good copy.")
            else:
                damage.copy_whole(scan, path)
                yield Finding("fault", f"{path} was damaged, and has now been copied again from {scan}.")
        yield from _check_content(Project.open(folder))
    except ReconError as error:
        yield Finding("fault", str(error))
    if folder.is_dir():
        yield from _check_place(folder)


def _check_place(folder: Path) -> Iterator[Finding]:
    if _SYNCED.search(str(folder.resolve())):
        yield Finding("note", "The project is in a synced folder, which can damage it. Move it, and sync its backups.")
    if copies := [
        path.name for path in folder.glob("*.sqlite") if path.stem not in ("project", "decisions", "matches")
    ]:
        yield Finding("note", f"{some(copies)} may be a syncing program's copy. Decisions in it are not read.")
    if shutil.disk_usage(folder).free < _LEAST_ROOM:
        yield Finding("fault", "The disk is nearly full. Free some space.")


def _check_content(project: "Project") -> Iterator[Finding]:
    from recon.actions.assemble.options import AssembleOptions
    from recon.actions.upkeep.damage import describe_unlisted_photos, find_lost_pictures, lost_photos
    from recon.actions.upkeep.notices import notices
    from recon.actions.upkeep.stored_layout import is_current
    from recon.project.cutouts import is_whole_cutout
    from recon.project.decisions import DecisionStore
    from recon.render.layout_file import read_stored_layout

    folder = project.folder
    with project.catalogue() as catalogue:
        fragments = catalogue.fragments(bare=True)
    decisions = DecisionStore(folder, fragments).all()
    rules = AssembleOptions.recalled(folder).rules
    yield Finding("ok", f"{folder} opens. Fragments: {len(fragments)}. Decisions: {len(decisions)}.")
    if not _has_whole_options(folder) or (rules and not is_sound(rules)):
        yield Finding("fault", "The options or rules of the last run are lost. Give them to `recon assemble` again.")
    lost = {photo.key for photo in lost_photos(project)}
    if damaged := [key for key in project.damaged_photos() if key not in lost]:
        yield Finding("fault", f"Files of {some(damaged)} are missing or empty. `recon assemble` makes them again.")
    cutouts = (path for paths in project.cutout_files().values() for path in paths if is_sound(path))
    if broken := [str(path) for path in cutouts if not is_whole_cutout(path)]:
        yield Finding("fault", f"Delete the damaged cut-outs {some(broken)}. `recon assemble` makes them again.")
    yield from (Finding("fault", str(error)) for error in find_lost_pictures(project))
    yield from (Finding("note", notice) for notice in (*describe_unlisted_photos(project), *notices(project)))
    if unscaled := [fragment.label for fragment in fragments if fragment.px_per_mm is None]:
        yield Finding(
            "note", f"{some(unscaled)} have no scale. Ingest with --scale-bar or --px-per-mm to print at 1:1."
        )
    layout = project.results / "layout.json"
    if not layout.exists() or not is_current(read_stored_layout(layout), fragments, decisions):
        yield Finding("note", "The results are not up to date. Run `recon assemble`.")


def _has_whole_options(folder: Path) -> bool:
    try:
        return "format" in json.loads((folder / "assemble.json").read_bytes())
    except FileNotFoundError:
        return True
    except (ValueError, TypeError, RecursionError):
        return False
