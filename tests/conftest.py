import gc
import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.browser"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


# The workers already fill the cores, so the libraries' own threads would only spin while they wait for each other.
# This is set before any of them is loaded, and holds for the commands that the tests start too.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")
os.environ.update(ONE_THREAD)

# One worker starts at the top of the list and the other in the middle. The first compiles the matcher, which takes
# a minute on a fresh machine, while the other runs tests that do not need it.
LONGEST = ("tests/test_package.py", "tests/cli/")
WITHOUT_MATCHER = ("tests/ingest/", "tests/files/", "tests/polygons/", "tests/simulate/", "tests/render/")


def pytest_collection_modifyitems(items):
    apart = [item for item in items if item.nodeid.startswith(WITHOUT_MATCHER)]
    others = [item for item in items if not item.nodeid.startswith(WITHOUT_MATCHER)]
    others.sort(key=lambda item: not item.nodeid.startswith(LONGEST))
    apart.sort(key=lambda item: not item.nodeid.startswith(WITHOUT_MATCHER[0]))
    middle = len(items) // 2
    items[:] = [*others[:middle], *apart, *others[middle:]]


def pytest_collection_finish():
    """Looking for cycles among the libraries' many objects, again and again, slows every test."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session")
def build_once(tmp_path_factory):
    """`build_once(name, fill)` gives a folder that `fill(folder)` has filled once in this run, for all its workers.

    Tests only read that folder, or copy it.
    """
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "built"
    shared.mkdir(exist_ok=True)

    def build(name, fill):
        folder, finished = shared / name, shared / f"{name}.finished"
        with FileLock(shared / f"{name}.lock"):
            if not finished.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                finished.touch()
        return folder

    return build


@pytest.fixture(scope="session", autouse=True)
def every_answer_is_checked():
    from tests.checking import checking

    checked = checking()
    with pytest.MonkeyPatch.context() as patch:
        for module in ("search.neighbourhood", "given.pins", "rules.following"):
            patch.setattr(f"recon.solve.{module}.choose", checked)
        yield
