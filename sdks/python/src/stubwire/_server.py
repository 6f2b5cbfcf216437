import os
from functools import cached_property

from ._control import Control
from ._errors import StubwireError
from ._process import ServerProcess
from ._workspace import Workspace


class Server:
    """The server that STUBWIRE_HTTP_URL names. Without that, or with flags of `stubwire serve`, one is started."""

    def __init__(self, *flags: str | os.PathLike[str]) -> None:
        url = os.environ.get("STUBWIRE_HTTP_URL")
        self._process = None if url and not flags else ServerProcess([os.fspath(flag) for flag in flags])
        self.http_url = self._process.http_url if self._process else str(url)
        self._control = Control(self.http_url, os.environ.get("STUBWIRE_ADMIN_TOKEN"))

    def workspace(self, **settings: object) -> Workspace:
        """A new one, with what the server's files gave. The settings are the control API's, such as `seed`."""
        body = {"from": self._source, **settings}
        view = self._control.send("POST", "", {key: value for key, value in body.items() if value is not None})
        return Workspace(self._control, view)

    def close(self) -> None:
        if self._process:
            self._process.stop()
            self._process = None

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @cached_property
    def _source(self) -> str | None:
        if not self._process and (given := os.environ.get("STUBWIRE_WORKSPACE_ID")):
            return given
        try:
            self._control.send("GET", "/default")
        except StubwireError as error:
            if error.code == "workspace_not_found":
                return None
            raise
        return "default"
