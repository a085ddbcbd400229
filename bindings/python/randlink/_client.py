"""A team's server, which names media and shares their recipes. No value is fetched from it."""

import builtins
import os
import re
from typing import Any, Unpack
from urllib.parse import quote, unquote, urlencode, urlsplit

from . import _native
from ._medium import Medium
from ._types import Recipe


class ServerError(Exception):
    """A server's refusal. `code` is the API's, or `None` if a proxy answered in its place."""

    def __init__(self, status: int, code: str | None, detail: str) -> None:
        super().__init__(status, code, detail)
        self.status = status
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


class InvalidRequestError(ServerError, ValueError):
    """A bad recipe is a `ValueError`, whether this process finds the fault or the server does."""


class Server:
    """The names that a randlink server keeps.

    `token` is `RANDLINK_TOKEN` by default, and `""` sends none. `timeout` is the seconds to wait
    on a silent server, and `retry_for` the seconds to go on asking one that says it is busy.
    """

    def __init__(
        self, url: str, token: str | None = None, *, timeout: float = 30, retry_for: float = 60
    ) -> None:
        parts = urlsplit(url.strip())
        if "@" in parts.netloc:
            raise ValueError("a server's URL must hold no user or password: give a token")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(f"a server's URL looks like http://lab:8080, not {url!r}")
        self.url = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        self.timeout = timeout
        self.retry_for = retry_for
        self._token = (os.environ.get("RANDLINK_TOKEN", "") if token is None else token).strip()
        if not (self._token.isascii() and self._token.isprintable()):
            raise ValueError("a token must be one line of printable ASCII")

    def create(
        self,
        name: str,
        permalink: str | Medium | None = None,
        *,
        description: str | None = None,
        **fields: Unpack[Recipe],
    ) -> Medium:
        """Gives a name to a recipe. Without a seed the server draws one. Repeating it is safe."""
        if isinstance(permalink, Medium):
            permalink = permalink.permalink
        elif not isinstance(permalink, str | None):
            raise TypeError(
                f"after the name comes a permalink or a medium, not {type(permalink).__name__}: "
                'give a recipe\'s fields by name, as in create("glass", n=1000, seed=42)'
            )
        body = {"id": name, "permalink": permalink, "description": description}
        body.update(_native.spell(fields))
        return Medium(self._ask("POST", "", body, expected="permalink")["permalink"])

    def get(self, name: str) -> Medium:
        """The medium that has this name now."""
        return Medium(self._ask("GET", _path(name), expected="permalink")["permalink"])

    def list(self) -> builtins.list[str]:
        """Every name, in byte order."""
        names: builtins.list[str] = []
        query = {"limit": "1000"}
        while True:
            page = self._ask("GET", f"?{urlencode(query)}", expected="models")
            names += (model["id"] for model in page["models"])
            if not page.get("next"):
                return names
            query["after"] = page["next"]

    def delete(self, name: str) -> None:
        """Frees a name. Its medium's permalink goes on working."""
        self._ask("DELETE", _path(name))

    def __repr__(self) -> str:
        return f"randlink.Server({self.url!r})"

    def _ask(self, method: str, path: str, body: object = None, expected: str = "") -> Any:
        # Imported late: it brings in TLS, which workers that only compute have no use for.
        from ._http import exchange

        url = f"{self.url}/models{path}"
        status, answer = exchange(method, url, body, self._token, self.timeout, self.retry_for)
        if status < 300 and (expected in answer if expected else status == 204):
            return answer
        code = answer.get("code")
        detail = f"{url} answered {status}, and not as a randlink server does: check the URL"
        is_invalid = code in ("invalid_value", "unknown_field")
        raise (InvalidRequestError if is_invalid else ServerError)(
            status, code, answer.get("detail", detail)
        )


def _path(name: str) -> str:
    if name in ("", ".", ".."):
        raise ValueError(f"a model's name starts with a letter or digit, unlike {name!r}")
    return "/" + quote(name, safe=",=")


def open(
    url: str, token: str | None = None, *, timeout: float = 30, retry_for: float = 60
) -> Medium:
    """The medium at a model's URL, such as `http://lab:8080/models/glass`, or at a page's link.

    A name takes one request, and a permalink none. Links get pasted from anywhere, so this sends
    only a `token` that it is given, and never `RANDLINK_TOKEN`.
    """
    url = url.strip()
    if "," in url and "/" not in url:
        return Medium(url)
    address = re.sub(r"/?#/?(?=models/)", "/", url, count=1)
    found = re.match(r"([^/?#]*//[^/?#]+[^?#]*)/models/([^/?#]+)", address)
    if not found:
        raise ValueError(f"a model's URL looks like http://lab:8080/models/glass, not {url!r}")
    server, model = found[1], unquote(found[2])
    if "," in model:
        return Medium(model)
    return Server(server, token or "", timeout=timeout, retry_for=retry_for).get(model)
