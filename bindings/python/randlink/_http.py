"""JSON over HTTP with the standard library: timeouts, redirects, and waiting out a busy server."""

import ipaddress
import json
import socket
import string
import time
from contextlib import suppress
from datetime import UTC
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from typing import Any
from urllib.error import URLError
from urllib.parse import quote, unquote, urljoin, urlsplit
from urllib.request import HTTPErrorProcessor, ProxyHandler, Request, build_opener

from ._native import __version__

_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 10
_MOST_BYTES = 32 << 20
_PORTS = {"http": 80, "https": 443}


class _AnyStatus(HTTPErrorProcessor):
    """Hands every answer back. urllib would redirect a token anywhere, and a POST as a GET."""

    def http_response(self, request: Request, response: Any) -> Any:
        return response

    https_response = http_response


def exchange(
    method: str, url: str, body: object, token: str, timeout: float, retry_for: float
) -> tuple[int, dict[str, Any]]:
    """The final status, and the object in the answer, which is empty if there is none."""
    data = None if body is None else json.dumps(body).encode()
    url, deadline, redirects = _in_ascii(url), time.monotonic() + retry_for, 0
    while True:
        status, headers, content = _send(method, url, data, token, timeout)
        if status == 503 and time.monotonic() + (delay := _delay(headers)) <= deadline:
            time.sleep(delay)
        elif status in _REDIRECTS and "Location" in headers:
            # A header's bytes come as Latin-1.
            location = quote(headers["Location"], string.punctuation, "latin-1")
            target = _in_ascii(urljoin(url, location))
            redirects += 1
            if redirects > _MOST_REDIRECTS or urlsplit(target).scheme not in _PORTS:
                raise ConnectionError(f"{url} redirects without end, or away from HTTP")
            if not _is_same_server(url, target):
                token = ""
            if status == 303:
                method, data = "GET", None
            url = target
        else:
            return status, _object_in(content)


def _send(
    method: str, url: str, data: bytes | None, token: str, timeout: float
) -> tuple[int, Message, bytes]:
    headers = {"Accept": "application/json", "User-Agent": f"randlink-python/{__version__}"}
    if data is not None:
        headers["Content-Type"] = "application/json"
    if token:
        headers["Authorization"] = f"Bearer {token}"
    request = Request(url, data, headers, method=method)
    # A proxy would be shown the token, and would look for the server on its own machine.
    proxies = ProxyHandler({} if _is_this_machine(urlsplit(url).hostname or "") else None)
    try:
        with build_opener(_AnyStatus, proxies).open(request, timeout=timeout) as answer:
            return answer.status, answer.headers, _content(answer)
    except IncompleteRead as error:
        raise ConnectionError(f"the answer from {url} was cut short: try again") from error
    except (OSError, HTTPException) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            raise TimeoutError(f"{url} was silent for {timeout} s") from error
        raise ConnectionError(f"{url} gave no answer: {cause}") from error


def _content(answer: HTTPResponse) -> bytes:
    """The body. Given a bound, `read` does not say that the connection ended too soon."""
    content = answer.read(_MOST_BYTES)
    if answer.length is None:
        # With no length announced, only the JSON can tell.
        is_cut = answer.status < 300 and _is_unfinished(content)
    else:
        is_cut = answer.length > 0
    if is_cut and len(content) < _MOST_BYTES:
        raise IncompleteRead(content)
    return content


def _is_unfinished(content: bytes) -> bool:
    return content[:1] in (b"", b"{") and content.strip() != b"{}" and not _object_in(content)


def _in_ascii(url: str) -> str:
    """The URL as a browser sends it: the host by IDNA, and the rest escaped as UTF-8."""
    parts = urlsplit(url)
    host = unquote(parts.netloc)
    if not host.isascii():
        name, colon, port = host.partition(":")
        try:
            parts = parts._replace(netloc=name.encode("idna").decode() + colon + port)
        except UnicodeError as error:
            raise ValueError(f"{name!r} is not a host's name: {error}") from None
    return quote(parts.geturl(), string.punctuation)


def _is_this_machine(host: str) -> bool:
    """By its name alone (RFC 6761), or by its address, such as the 0.0.0.0 that a server prints."""
    if f".{host}".removesuffix(".").endswith(".localhost"):
        return True
    with suppress(OSError):
        host = socket.inet_ntoa(socket.inet_aton(host))  # 127.1 is an address too.
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        return address.is_loopback or address.is_unspecified
    return False


def _is_same_server(url: str, target: str) -> bool:
    """The same scheme, host and port; or the same host's move from port 80 to TLS on 443."""
    old, new = urlsplit(url), urlsplit(target)
    before, after = ((part.scheme, part.port or _PORTS[part.scheme]) for part in (old, new))
    is_upgrade = (before, after) == (("http", 80), ("https", 443))
    return old.hostname == new.hostname and (before == after or is_upgrade)


def _delay(headers: Message) -> float:
    """The seconds that `Retry-After` asks for, as a count or as a date (RFC 9110, 10.2.3)."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return max(float(asked), 0.1)
    try:
        date = parsedate_to_datetime(asked)
    except ValueError:
        return 1.0
    return max(date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time(), 0.1)


def _object_in(content: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    return parsed if isinstance(parsed, dict) else {}
