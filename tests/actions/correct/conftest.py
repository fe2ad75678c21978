from tests.project.conftest import folder, master, scans, site  # noqa: F401
