import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def every_answer_is_checked():
    from tests.checking import checking

    checked = checking()
    with pytest.MonkeyPatch.context() as patch:
        for module in ("clingo.choosing", "drafts.sampling", "places.problem"):
            patch.setattr(f"recon.solve.{module}.search", checked)
        yield
