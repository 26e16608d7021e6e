"""Keep everyone but our own page away from the patients' data."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .door import Door

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


_YEAR_S = 365 * 86_400


class Guard:
    """Whoever asks must have the token, even on this computer: other accounts may share it."""

    def __init__(self, app: ASGIApp, door: Door) -> None:
        self._app, self._door = app, door
        self._ticket: str | None = door.ticket
        self._cookie = f"footfall-{door.port}"  # a browser shares cookies between a host's ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._intercept(Request(scope)) or self._app)(scope, receive, send_guarded)

    def _intercept(self, request: Request) -> Response | None:
        headers = request.headers
        # No other name will do, since another site could point a name of its own at us.
        door, host = self._door, headers.get("host", "")
        if host not in (f"{door.host}:{door.port}", f"localhost:{door.port}"):
            return _refusal("This page is not served under that name.")
        is_arrival = request.method == "GET" and request.scope["path"] == "/"
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        origin = f"{door.scheme}://{host}"
        if headers.get("origin", origin) != origin or (is_foreign and not is_arrival):
            return _refusal("Another site may not use this page.")
        if is_arrival and self._lets_in(request):
            welcome = RedirectResponse("/", 303)  # which keeps the token out of the address bar
            is_secure = bool(door.certificate)
            welcome.set_cookie(self._cookie, door.token, _YEAR_S, httponly=True, secure=is_secure)
            return welcome
        if not _is_same(request.cookies.get(self._cookie), door.token):
            return _refusal("Open the address that Footfall gave as it started, or scan its code.")
        # Another site's form can send anything but JSON without the browser asking us first.
        if request.method == "POST" and not headers.get("content-type", "").startswith(
            "application/json"
        ):
            return _refusal("Send JSON.")
        return None

    def _lets_in(self, request: Request) -> bool:
        if self._ticket and _is_same(request.query_params.get("ticket"), self._ticket):
            self._ticket = None
            return True
        return _is_same(request.query_params.get("token"), self._door.token)


def _is_same(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(), secret.encode())


def _refusal(words: str) -> Response:
    return PlainTextResponse(words, 403)
