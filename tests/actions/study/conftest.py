from tests.actions.tables.conftest import run  # noqa: F401
from tests.workbench.conftest import assembled, find, project  # noqa: F401
