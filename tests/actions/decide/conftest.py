from tests.workbench.conftest import assembled, find, ingested, project  # noqa: F401
