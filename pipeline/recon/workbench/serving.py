"""The workbench's socket, its addresses and its server."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn
from starlette.types import ASGIApp

from recon.errors import ReconError
from recon.workbench.guard import Access

USUAL_PORT = 8737  # the same each time where possible, since the browser keeps the table and drawings by address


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


def address(access: Access, host: str = "127.0.0.1") -> str:
    return f"http://{host}:{access.port}/" + (f"?token={access.token}" if access.token else "")


def network_names() -> list[str]:
    """What other devices on the local network may call this computer."""
    computer, numbers = socket.gethostname(), []
    with suppress(OSError):
        numbers = [number for number in socket.gethostbyname_ex(computer)[2] if not number.startswith("127.")]
    return [*numbers, f"{computer.split('.')[0]}.local"]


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
