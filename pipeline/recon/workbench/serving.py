"""The workbench's socket, its addresses and its server."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil
import uvicorn
from starlette.types import ASGIApp

from recon.errors import ReconError
from recon.workbench.guard import Access

USUAL_PORT = 8737  # the same each time where possible, since the browser keeps names and drawings by address


def listen(port: int | None, lan: bool) -> socket.socket:
    """On the given port; without one, on the usual port or else any that is free."""
    host = "0.0.0.0" if lan else "127.0.0.1"
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, USUAL_PORT))
    try:
        return socket.create_server((host, port or 0))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise ReconError(f"Port {port} cannot be used ({cause}).", "Choose another, or leave out --port.") from None


def address(access: Access, host: str | None = None) -> str:
    """For another device, by one of the `network_names`; or else for this computer."""
    token = access.token and (access.token if host else access.owner_token)
    return f"http://{host or '127.0.0.1'}:{access.port}/" + (f"?token={token}" if token else "")


def network_names() -> list[str]:
    """What other devices on the local network may call this computer, the likeliest first."""
    numbers: list[str] = []
    with suppress(OSError):
        working = [name for name, state in psutil.net_if_stats().items() if state.isup]
        own = (one for name, addresses in psutil.net_if_addrs().items() if name in working for one in addresses)
        numbers = [one.address for one in own if one.family == socket.AF_INET]
    usable = (number for number in numbers if not number.startswith(("127.", "169.254.")))
    # Home routers and phones' hot spots give 192.168; the other ranges are often a VPN's or a virtual machine's.
    ranked = sorted(usable, key=lambda number: not number.startswith("192.168."))
    return [*ranked, f"{socket.gethostname().split('.')[0]}.local"]


def server(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app, log_level="warning", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
    )
    return uvicorn.Server(config)


@contextmanager
def in_background(app: ASGIApp, listener: socket.socket) -> Iterator[None]:
    running = server(app)
    thread = threading.Thread(target=running.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        running.should_exit = True
        thread.join()
        listener.close()
