"""Keeps other web sites, and other people on the network, out of the workbench."""

import ipaddress
import secrets
import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY = 16 << 20
UPLOAD_PATHS = ("/api/uploads/file", "/api/start/backup")  # they are streamed, and have limits of their own
_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    port: int
    token: str | None = None  # given when the workbench is open to the local network
    # With a token, this one is for this computer alone. Only its holder may look at the computer's folders.
    owner_token: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    report_key: str = field(default_factory=lambda: secrets.token_urlsafe(12))

    @property
    def report_path(self) -> str:
        """The report's scripts may be anyone's, so it is shown as if from another site, which has no cookie."""
        return f"/report/{self.report_key}/"

    def is_owner(self, request: Request) -> bool:
        """Whether the request comes from the computer that recon runs on."""
        peer, host = request.client.host if request.client else "", request.url.hostname
        is_local = _is_address(peer) and ipaddress.ip_address(peer).is_loopback and host in _LOOPBACK_NAMES
        return is_local and (self.token is None or _is_same(request.cookies.get(self.cookie, ""), self.owner_token))

    @property
    def cookie(self) -> str:
        return f"recon-{self.port}"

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
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._intercept(Request(scope)) or self.app)(scope, receive, send_guarded)

    def _intercept(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.access.allows_host(host):
            return _refusal("Open the workbench at the address that `recon review` printed.")
        reading = request.method in ("GET", "HEAD")
        if reading and _is_same(request.scope["path"][: len(self.access.report_path)], self.access.report_path):
            return None
        foreign = request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if (origin != f"http://{host}" and (origin or not reading)) or (foreign and request.scope["path"] != "/"):
            return _refusal("The workbench answers only its own page.")
        if response := self._check_token(request):
            return response
        length = request.headers.get("content-length", "")
        is_upload = request.scope["path"] in UPLOAD_PATHS
        if not reading and not (length.isdecimal() and (is_upload or int(length) <= LARGEST_BODY)):
            return _refusal("The request is too large.", 413)
        return None

    def _check_token(self, request: Request) -> Response | None:
        access = self.access
        if access.token is None:
            return None
        tokens = access.token, access.owner_token
        if any(_is_same(given := request.query_params.get("token", ""), token) for token in tokens):
            response = RedirectResponse("/", status_code=303)  # takes the token out of the address bar
            if not access.is_owner(request):  # who stays so after trying the address that is meant for others
                response.set_cookie(access.cookie, given, httponly=True, samesite="lax")
            return response
        if any(_is_same(request.cookies.get(access.cookie, ""), token) for token in tokens):
            return None
        return _refusal("Open the whole address that `recon review --lan` printed, with its token.", 401)


def _refusal(message: str, status: int = 403) -> Response:
    return PlainTextResponse(message, status)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
