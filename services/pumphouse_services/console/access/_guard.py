"""What every request passes first, with or without a login, and the headers that every answer gets."""

import re
from collections.abc import Iterable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pumphouse._errors import InputError

_LOOPBACK = frozenset({"localhost", "127.0.0.1", "::1"})
_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+?)\.?)(?::\d{1,5})?")
_LONGEST_BODY = 64 * 1024
# Plotly makes an empty <style> and fills it through the CSSOM; this is the hash of the empty text.
_EMPTY = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_HEADERS = {
    "content-security-policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY}; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


def host_of(authority: str) -> str | None:
    """The name or address in `host` or `host:port`."""
    match = _AUTHORITY.fullmatch(authority.lower())
    return (match[1] or match[2]) if match else None


def checked_hosts(names: Iterable[str]) -> frozenset[str]:
    hosts = set()
    for name in names:
        if (host := host_of(name) or host_of(f"[{name}]")) is None:
            raise InputError(
                f"--allow-host: {name!r} is not a host's name; write it as pumps.localhost, "
                "in ASCII and with no scheme, path or *"
            )
        hosts.add(host)
    return frozenset(hosts)


class Guard:
    """Refuses a foreign Host, which is how DNS rebinding arrives, and a change that another site's page asks for."""

    def __init__(self, app: ASGIApp, allowed_hosts: frozenset[str]) -> None:
        self._app, self._named = app, allowed_hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope, Headers(scope=scope))
        app = JSONResponse({"detail": refusal[1]}, refusal[0]) if refusal else self._app
        await app(scope, receive, send_guarded)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        own_address = (scope.get("server") or ("",))[0]
        if host_of(headers.get("host", "")) not in {*_LOOPBACK, *self._named, own_address}:
            return 400, "the console does not go by this name; start it with --allow-host NAME"
        if scope["method"] in ("GET", "HEAD"):
            return None
        if self._is_cross_site(headers):
            return 403, "a page of another site may change nothing here"
        if "transfer-encoding" in headers:
            return 411, "give a Content-Length"
        if int(headers.get("content-length", 0)) > _LONGEST_BODY:
            return 413, f"a request's body may have {_LONGEST_BODY} bytes at most"
        return None

    def _is_cross_site(self, headers: Headers) -> bool:
        """Browsers send Sec-Fetch-Site to HTTPS and loopback, and Origin everywhere. A script sends neither."""
        if (site := headers.get("sec-fetch-site")) is not None:
            return site not in ("same-origin", "none")
        if (origin := headers.get("origin")) is None:
            return False
        authority = origin.partition("://")[2].lower()
        # A TLS proxy may put its own Host in place of the public name.
        proxied = origin.startswith("https://") and authority in self._named
        return authority != headers["host"].lower() and not proxied
