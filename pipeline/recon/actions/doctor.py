"""`recon doctor`: what is wrong with the installation or a project, and how to mend it."""

import importlib.util
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from recon.errors import ReconError, some
from recon.running.installation import loading_error

_LIBRARIES = (
    *("numpy", "scipy", "cv2", "numba", "clingo", "faiss", "shapely", "skimage", "PIL.Image", "imagecodecs"),
    *("tifffile", "isal", "openpyxl", "ezdxf", "reportlab", "fontTools", "jinja2", "fastapi", "uvicorn"),
    *("filelock", "psutil", "threadpoolctl", "platformdirs"),
)
_EXTRAS = {"heic": ("pi_heif", "iPhone photos"), "raw": ("rawpy", "camera RAW"), "dask": ("distributed", "clusters")}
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
    if faults := [fault for name in ("project.sqlite", "decisions.sqlite") for fault in _check_database(folder / name)]:
        yield from faults
        return
    try:
        yield from _check_content(folder)
    except ReconError as error:
        yield Finding("fault", str(error))
    if _SYNCED.search(str(folder.resolve())):
        yield Finding("note", "The project is in a synced folder, which can damage it. Move it, and sync its backups.")
    if copies := [
        path.name for path in folder.glob("*.sqlite") if path.stem not in ("project", "decisions", "matches")
    ]:
        yield Finding("note", f"{some(copies)} may be a syncing program's copy. Decisions in it are not read.")
    if shutil.disk_usage(folder).free < _LEAST_ROOM:
        yield Finding("fault", "The disk is nearly full. Free some space.")


def _check_database(path: Path) -> Iterator[Finding]:
    if not path.exists():
        return
    try:
        with closing(sqlite3.connect(path)) as database:
            verdict = database.execute("PRAGMA integrity_check").fetchone()[0] if path.stat().st_size else "it is empty"
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        yield Finding("fault", f"{path} is damaged ({verdict}). Make the project again with `recon restore`.")


def _check_content(folder: Path) -> Iterator[Finding]:
    from recon.actions.assemble.options import AssembleOptions
    from recon.actions.upkeep.notices import notices
    from recon.actions.upkeep.stored_layout import is_current
    from recon.project import Project
    from recon.project.decisions import DecisionStore
    from recon.render.layout_file import read_stored_layout

    project = Project.open(folder)
    with project.catalogue() as catalogue:
        fragments = catalogue.fragments(bare=True)
    decisions = DecisionStore(folder, fragments).all()
    AssembleOptions.recalled(folder)
    yield Finding("ok", f"{folder} opens. Fragments: {len(fragments)}. Decisions: {len(decisions)}.")
    if damaged := project.damaged_photos():
        yield Finding("fault", f"Files of {some(damaged)} are missing or empty. `recon assemble` makes them again.")
    yield from (Finding("note", notice) for notice in notices(project))
    if unscaled := [fragment.id for fragment in fragments if fragment.px_per_mm is None]:
        yield Finding(
            "note", f"{some(unscaled)} have no scale. Ingest with --scale-bar or --px-per-mm to print at 1:1."
        )
    layout = project.results / "layout.json"
    if not layout.exists() or not is_current(read_stored_layout(layout), fragments, decisions):
        yield Finding("note", "The results are not up to date. Run `recon assemble`.")
