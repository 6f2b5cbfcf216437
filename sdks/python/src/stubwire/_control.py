import json
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from ._errors import StubwireError

_VERIFY_FAILED = 417


class Control:
    """Speaks the control API. It avoids urllib and requests, which tests often replace."""

    def __init__(self, url: str, admin_token: str | None) -> None:
        self.url = url.rstrip("/")
        self._address = urlsplit(self.url)
        if self._address.scheme not in ("http", "https"):
            raise StubwireError(f"The server's URL must start with http:// or https://, but is {url!r}")
        self._headers = {"authorization": f"Bearer {admin_token}"} if admin_token else {}

    def send(self, verb: str, path: str, body: object = None) -> Any:
        """Gives the body of a success, or of a failed verification. `path` follows /api/v1/workspaces."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        connection = (HTTPSConnection if self._address.scheme == "https" else HTTPConnection)(self._address.netloc)
        try:
            connection.request(verb, f"{self._address.path}/api/v1/workspaces{path}", data, self._headers)
            response = connection.getresponse()
            text = response.read()
        except (OSError, HTTPException) as error:
            raise StubwireError(f"Cannot reach Stubwire at {self.url}: {error}") from None
        finally:
            connection.close()
        try:
            reply = json.loads(text) if text else None
            if response.status < 300 or response.status == _VERIFY_FAILED:
                return reply
            refusal = reply["error"]  # type: ignore[index]
            place = f" (at {refusal['pointer']})" if refusal.get("pointer") else ""
            raise StubwireError(refusal["message"] + place, refusal["code"])
        except (ValueError, TypeError, LookupError, AttributeError):
            raise StubwireError(f"{self.url} answered {response.status}, and not as Stubwire does") from None
