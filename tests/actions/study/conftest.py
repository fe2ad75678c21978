from tests.actions.tables.conftest import run  # noqa: F401
from tests.workbench.conftest import assembled, find, pictured, project  # noqa: F401
