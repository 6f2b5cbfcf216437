"""Mock gRPC services in tests. Under pytest, ask for the fixture `stubwire`, which is a `Workspace`."""

from ._errors import StubwireError, VerifyError
from ._server import Server
from ._workspace import Workspace

__all__ = ["Server", "StubwireError", "VerifyError", "Workspace"]
