"""Who may talk to the service. It moves things and holds brain data."""

import hmac
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bci_online.errors import UserError
from bci_online.limits import MAX_CLIENTS, MAX_MESSAGE_BYTES
from bci_online.settings import ALLOWED_ORIGINS, HOST, TOKEN

MIN_TOKEN = 8
_PUBLIC = ("/static/", "/static-offline-docs/")
_PAGE_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"


def is_loopback(host: str) -> bool:
    """Whether a name or an address means this computer alone."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    """Where the service listens, and whom it lets in."""

    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    allowed_origins: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            raise UserError(
                f"{HOST.given(self.host)} lets other computers in, so it needs a token. Set "
                f"BCI_ONLINE_TOKEN to a long secret (or pass {TOKEN}), or leave {HOST} out.",
                setting=TOKEN,
            )
        if self.token and len(self.token) < MIN_TOKEN:
            raise UserError(f"The token is too short. Use {MIN_TOKEN} characters or more.")
        for origin in self.origins:
            scheme, _, place = origin.partition("://")
            if origin != "null" and (not scheme or not place or set(place) & set("/*?")):
                raise UserError(
                    f"{ALLOWED_ORIGINS} is {origin!r}. Give one page's scheme, host and port, "
                    "such as http://localhost:5173.",
                    setting=ALLOWED_ORIGINS,
                )

    @property
    def origins(self) -> list[str]:
        return [origin.strip().rstrip("/").lower() for origin in self.allowed_origins]


class Guard:
    """Checks Host, Origin, token and size before anything else sees a request or a websocket."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._websockets = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["x-content-type-options"] = "nosniff"
                headers["x-frame-options"] = "DENY"
                headers["cache-control"] = "no-cache"
                if scope["path"] == "/":
                    headers["content-security-policy"] = _PAGE_POLICY
            await send(message)

        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif refusal := self._refusal(HTTPConnection(scope)):
            await JSONResponse({"detail": refusal[1]}, refusal[0])(scope, receive, send)
        else:
            self._websockets += scope["type"] == "websocket"
            try:
                await self._app(scope, receive, send_guarded)
            finally:
                self._websockets -= scope["type"] == "websocket"

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers, token, path = request.headers, self._access.token, request.scope["path"]
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        # A foreign name that resolves to loopback would make its pages "same origin".
        if is_loopback(self._access.host) and not self._is_our_name(host):
            return 403, f"The host {host[:80]!r} is not this service's. Use 127.0.0.1 or localhost."
        ours = (f"http://{host}", f"https://{host}", *self._access.origins)
        if origin is not None and origin.lower() not in ours:
            return 403, f"Pages from {origin[:80]!r} may not connect. Pass it to {ALLOWED_ORIGINS}."
        public = path in ("/", "/health", "/docs", "/openapi.json") or path.startswith(_PUBLIC)
        if token and not public and request.scope.get("method") != "OPTIONS":
            bearer = headers.get("authorization", "").removeprefix("Bearer ")
            given = bearer or request.query_params.get("token", "")
            if not hmac.compare_digest(given.encode(), token.encode()):
                return 401, "The token is missing or wrong. Send 'Authorization: Bearer TOKEN'."
        length = headers.get("content-length", "0")
        if (
            "transfer-encoding" in headers
            or not length.isdecimal()
            or int(length) > MAX_MESSAGE_BYTES
        ):
            return 413, f"Send a body of at most {MAX_MESSAGE_BYTES} bytes, with a Content-Length."
        if request.scope["type"] == "websocket" and self._websockets >= MAX_CLIENTS:
            return 503, f"{MAX_CLIENTS} clients are connected, which is the limit. Close some."
        return None

    def _is_our_name(self, host: str) -> bool:
        try:
            return "@" not in host and is_loopback(urlsplit(f"//{host}").hostname or "")
        except ValueError:
            return False
