import json
import shutil
from contextlib import ExitStack

import pytest

from recon.actions.correct.inventory import import_inventory
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.review import Workbench
from recon.files.csv_tables import write_csv
from recon.project import Project
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS
from recon.workbench import serving
from recon.workbench.app import create_app
from recon.workbench.guard import Access

MARKUP, FORMULA = '<b>"x"', "=1+1"


@pytest.fixture(scope="session")
def find(tmp_path_factory):
    """A folder with the scans of a small broken wall, and `ingested`, a project in which names are awkward."""
    folder = tmp_path_factory.mktemp("find")
    write_set(folder, Recipe(fragments=8, wear=LEVELS["fresh"], seed=3))
    next((folder / "scans").iterdir()).rename(folder / "scans" / f"{FORMULA} & é.jpg")
    ingest([folder / "scans"], folder / "ingested", IngestOptions(px_per_mm=5))
    ids = [fragment.id for fragment in Project.open(folder / "ingested").fragments()]
    rows = [[name, FORMULA if name == ids[0] else MARKUP + name[-2:], MARKUP] for name in ids]
    write_csv(folder / "inventory.csv", ["fragment", "inventory", "note"], rows)
    import_inventory(folder / "ingested", folder / "inventory.csv")
    return folder


@pytest.fixture(scope="session")
def assembled(find):
    folder = shutil.copytree(find / "ingested", find / "assembled")
    Workbench(folder).solve()
    return folder


@pytest.fixture
def ingested(find, tmp_path):
    return shutil.copytree(find / "ingested", tmp_path / "ingested")


@pytest.fixture
def project(assembled, tmp_path):
    return shutil.copytree(assembled, tmp_path / "project")


@pytest.fixture
def serve():
    """Starts the workbench of a project on loopback, and gives its address."""
    with ExitStack() as running:

        def start(folder, token=None):
            listener = serving.listen(0, lan=False)
            access = Access(listener.getsockname()[1], token)
            running.enter_context(serving.in_background(create_app(Workbench(folder, "Ada"), access), listener))
            return f"http://127.0.0.1:{access.port}"

        yield start


def joined_pairs(project):
    layout = json.loads((project / "results" / "layout.json").read_bytes())
    return [{join["a"], join["b"]} for join in layout["joins"]]


def holds(project, pair):
    """Whether the layout has the two fragments of a suggestion or a decision in its position."""
    now, a, b = Workbench(project).snapshot(), pair.a, pair.b
    shapes, first, second = now.shapes, now.layout.placements[a], now.layout.placements[b]
    there = shapes.pose(a, first.transform).inverse() @ shapes.pose(b, second.transform)
    return first.group == second.group and shapes.same_pose(a, b, there, shapes.relative_pose(a, b, pair.transform))
