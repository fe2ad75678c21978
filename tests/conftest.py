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
        for module in ("clingo.choosing", "drafts.sampling", "places.problem"):
            patch.setattr(f"recon.solve.{module}.search", checked)
        yield
