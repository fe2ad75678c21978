"""Keeps other web sites, and other people on the network, out of the workbench."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY = 16 << 20
_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    port: int
    token: str | None = None  # given when the workbench is open to the local network

    def allows_host(self, host: str) -> bool:
        """Any other name may be an attacker's, pointed at this computer (DNS rebinding)."""
        try:
            address = urlsplit(f"//{host}")
            name, port = address.hostname or "", address.port or 80
        except ValueError:
            return False
        if port != self.port or address.netloc != host or "@" in host:
            return False
        if self.token is None or name in _LOOPBACK_NAMES:
            return name in _LOOPBACK_NAMES
        computer = socket.gethostname().lower()
        return name in (computer, f"{computer.split('.')[0]}.local") or _is_address(name)


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app = app
        self.access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        await (self._intercept(Request(scope)) or self.app)(scope, receive, send_guarded)

    def _intercept(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.access.allows_host(host):
            return _refusal("Open the workbench at the address that `recon review` printed.")
        reading = request.method in ("GET", "HEAD")
        foreign = request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if (origin != f"http://{host}" and (origin or not reading)) or (foreign and request.scope["path"] != "/"):
            return _refusal("The workbench answers only its own page.")
        if response := self._check_token(request):
            return response
        length = request.headers.get("content-length", "")
        if not reading and not (length.isdecimal() and int(length) <= LARGEST_BODY):
            return _refusal("The request is too large.", 413)
        return None

    def _check_token(self, request: Request) -> Response | None:
        token, cookie = self.access.token, f"recon-{self.access.port}"
        if token is None:
            return None
        if secrets.compare_digest(request.query_params.get("token", "").encode(), token.encode()):
            response = RedirectResponse("/", status_code=303)  # takes the token out of the address bar
            response.set_cookie(cookie, token, httponly=True, samesite="lax")
            return response
        if secrets.compare_digest(request.cookies.get(cookie, "").encode(), token.encode()):
            return None
        return _refusal("Open the whole address that `recon review --lan` printed, with its token.", 401)


def _refusal(message: str, status: int = 403) -> Response:
    return PlainTextResponse(message, status)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
