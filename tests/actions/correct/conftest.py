from tests.ingest.remembering import each_picture_is_traced_once  # noqa: F401
from tests.project.conftest import folder, master, scans, site  # noqa: F401
