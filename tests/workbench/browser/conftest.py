import pytest

from recon.workbench import serving
from tests.patience import PATIENCE_SECONDS
from tests.workbench.browser.visitor import DESK, Visitor


@pytest.fixture
def open_page(chromium):
    """Opens an address in a browser of its own; a script error or a request to anywhere else fails the test."""
    faults, contexts = [], []

    def start(address, device=DESK, name="", beside=None):
        context = beside.page.context if beside else chromium.new_context(**device)
        contexts.append(context)
        context.set_default_timeout(1000 * PATIENCE_SECONDS)
        if name:
            context.add_init_script(f"localStorage.setItem('recon-1 author', '\"{name}\"')")
        page, origin = context.new_page(), "/".join(address.split("/")[:3])
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
        page.goto(address)
        return Visitor(page)

    yield start
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visit(serve, open_page):
    """Opens a view of a project, or of a workbench that is running already."""

    def start(project_or_desk, view="queue", **visitor):
        desk = project_or_desk if hasattr(project_or_desk, "jobs") else serve(project_or_desk)
        opened = open_page(f"{serving.address(desk.access)}#{view}", **visitor)
        opened.desk = desk
        opened.wait_for_view()
        return opened

    return start
