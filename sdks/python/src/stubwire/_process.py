import json
import subprocess
import sys
import threading
from typing import IO, cast

from ._command import find_command
from ._errors import StubwireError

_FLAGS = "serve --db :memory: --host 127.0.0.1 --http-port 0 --grpc-port 0 --drain-ms 0 --stop-with-stdin".split()


class ServerProcess:
    """A server of our own. It stops when its standard input closes, so it cannot outlive this process."""

    def __init__(self, flags: list[str]) -> None:
        command = find_command()
        try:
            self._child = subprocess.Popen(
                command + _FLAGS + flags,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise StubwireError(f"Cannot run {command[0]}: {error}") from None
        self._output = cast(IO[str], self._child.stdout)
        self.http_url = self._await_address()
        self._relay = threading.Thread(target=self._relay_output, daemon=True)
        self._relay.start()

    def stop(self) -> None:
        # A process that was forked from this one may hold the pipe open.
        self._child.terminate()
        self._relay.join()
        self._child.communicate()

    def _await_address(self) -> str:
        earlier = ""
        for line in self._output:
            if '"msg":"listening"' in line:
                sys.stderr.write(earlier)
                return str(json.loads(line)["http_url"])
            earlier += line
        self._child.communicate()
        raise StubwireError(f"Stubwire did not start:\n{earlier}")

    def _relay_output(self) -> None:
        for line in self._output:
            sys.stderr.write(line)
