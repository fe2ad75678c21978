import json
import shutil
import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest

import recon
from recon.actions.correct.inventory import import_inventory
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.review import Workbench
from recon.actions.reviewing.projects import RecentProjects
from recon.files.csv_tables import write_csv
from recon.project import Project
from recon.project.decisions import DecisionStore
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS
from recon.workbench import serving
from recon.workbench.app import create_app
from recon.workbench.desk import Desk
from recon.workbench.guard import Access
from recon.workbench.messages.work import Outcome
from tests.identity.crate import TURNED_OVER, Crate, at, piece
from tests.ingest.remembering import each_picture_is_traced_once  # noqa: F401
from tests.patience import PATIENCE_SECONDS, wait_until

MARKUP, FORMULA = '<b>"x"', "=1+1"
STILL = [1, 0, 0, 0]


@pytest.fixture(scope="session")
def find(build_once):
    """A folder with the scans of a small broken wall, and `ingested`, a project in which names are awkward."""

    def fill(folder):
        write_set(folder, Recipe(fragments=8, wear=LEVELS["fresh"], seed=3, old_photo=True))
        next((folder / "scans").iterdir()).rename(folder / "scans" / f"{FORMULA} & é.jpg")
        ingest([folder / "scans"], folder / "ingested", IngestOptions(px_per_mm=5))
        ids = [fragment.id for fragment in Project.open(folder / "ingested").fragments()]
        rows = [[name, FORMULA if name == ids[0] else MARKUP + name[-2:], MARKUP] for name in ids]
        write_csv(folder / "inventory.csv", ["fragment", "inventory", "note"], rows)
        import_inventory(folder / "ingested", folder / "inventory.csv")

    return build_once("workbench-find", fill)


def assembled_once(build_once, name, source, **options):
    def fill(folder):
        recon.assemble_project(shutil.copytree(source, folder / "project"), **options)

    return build_once(f"workbench-{name}", fill) / "project"


@pytest.fixture(scope="session")
def assembled(build_once, find):
    return assembled_once(build_once, "assembled", find / "ingested")


@pytest.fixture
def ingested(find, tmp_path):
    return shutil.copytree(find / "ingested", tmp_path / "ingested")


@pytest.fixture
def project(assembled, tmp_path):
    return shutil.copytree(assembled, tmp_path / "project")


@pytest.fixture
def loose(build_once, assembled, tmp_path):
    """No join is sure, so every fragment is loose and there are many questions. One draft has the whole wall."""
    source = assembled_once(build_once, "loose", assembled, complete=True, min_probability=1 - 1e-12)
    return shutil.copytree(source, tmp_path / "loose")


@pytest.fixture
def pictured(build_once, find, assembled, tmp_path):
    source = assembled_once(build_once, "pictured", assembled, references=find / "reference.jpg")
    return shutil.copytree(source, tmp_path / "pictured")


@pytest.fixture(scope="session")
def trays(build_once):
    """Small photos: `scans/faces.jpg` and `scans/backs.jpg`, which are in `project`, and `more/other.jpg`."""

    def fill(folder):
        crate = Crate(folder)
        crate.photograph("faces.jpg", {piece(1): at(0), piece(2): at(1, 1)})
        crate.ingest()
        crate.photograph("backs.jpg", {piece(1): at(1, 2) @ TURNED_OVER, piece(2): at(4) @ TURNED_OVER})
        crate.ingest()
        crate.scans = folder / "more"
        crate.photograph("other.jpg", {piece(3): at(0), piece(4): at(2), piece(6): at(4)})

    return build_once("workbench-trays", fill)


@pytest.fixture
def turned(trays, tmp_path):
    """Two fragments with no scale, each with its back."""
    return shutil.copytree(trays / "project", tmp_path / "turned")


class Client(httpx.Client):
    """Asks as one tab of the page does."""

    def __init__(self, desk, name="", **headers):
        address = f"http://127.0.0.1:{desk.access.port}"
        own = {"X-Recon-Name": name, "X-Recon-Browser": name, "X-Recon-Tab": name} if name else {}
        headers = {"Origin": address, **own, **headers}
        super().__init__(base_url=address, headers=headers, trust_env=False, verify=False, timeout=PATIENCE_SECONDS)

    def ask(self, route, **query):
        response = self.get(f"/api/{route}", params=query)
        assert response.is_success, response.text
        return response.json()

    def tell(self, route, **body):
        response = self.post(f"/api/{route}", json=body)
        assert response.is_success, response.text
        return response.json()

    def ended(self, job):
        while job["state"] in ("waiting", "running", "stopping"):
            job = self.ask("job", number=job["number"], wait=True)
        return job

    def work(self, kind, /, **body):
        job = self.ended(self.tell(f"work/{kind}", **body))
        assert job["state"] == "done", job
        return job["outcome"]

    def pulse(self):
        return self.tell("pulse", question=[], upload="")

    def undo(self):
        job = self.ended(self.tell("history/undo", number=self.pulse()["project"]["undo"]["number"]))
        assert job["state"] == "done", job
        return job["outcome"]

    def upload(self, batch, name, content):
        return self.post("/api/uploads/file", params={"batch": batch, "name": name}, content=content)


@pytest.fixture
def serve(tmp_path):
    """Starts a workbench on loopback, with a project or none, and gives its desk."""
    with ExitStack() as running:

        def start(folder=None, token=None):
            listener = serving.listen(0, lan=False)
            recent = RecentProjects(tmp_path / "recent.json")
            desk = Desk(Access(listener.getsockname()[1], token), None, "Ada", tmp_path / "new", recent)
            if folder:
                desk.open(folder)
            running.enter_context(serving.in_background(create_app(desk), listener))
            running.callback(desk.jobs.stop_all)
            return desk

        yield start


@contextmanager
def busy(desk):
    """A job that runs until the block ends, or until it is stopped."""
    released = threading.Event()

    def work(job):
        while not released.wait(0.01):
            job.progress("Counting sherds", 1, 4)
        return Outcome(text="The sherds are counted")

    job = desk.jobs.submit("counting", "Long work", "Ben", work)
    wait_until(lambda: job.stage[0])
    try:
        yield job
    finally:
        released.set()


def in_force(project):
    return [decision for decision in DecisionStore(project).all() if decision.status == "in force"]


def largest(project):
    return max(Project.open(project).fragments(), key=lambda fragment: fragment.area_mm2)


def joined_pairs(project):
    layout = json.loads((project / "results" / "layout.json").read_bytes())
    return [{join["a"], join["b"]} for join in layout["joins"]]


def holds(project, pair):
    """Whether the layout has the two fragments of a suggestion or a decision in its position."""
    now, a, b = Workbench(project).snapshot(), pair.a, pair.b
    shapes, first, second = now.shapes, now.layout.placements[a], now.layout.placements[b]
    there = shapes.pose(a, first.transform).inverse() @ shapes.pose(b, second.transform)
    return first.group == second.group and shapes.same_position(there, shapes.relative_pose(a, b, pair.transform))
