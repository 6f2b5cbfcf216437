import warnings
from collections.abc import Mapping
from functools import cached_property
from types import ModuleType
from typing import Any
from urllib.parse import urlencode

from google.protobuf.json_format import ParseDict, ParseError
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

import grpc

from ._control import Control
from ._descriptors import descriptor_set, find_service, split_method
from ._errors import StubwireError, VerifyError

Condition = Message | Mapping[str, object] | None


class Workspace:
    """One test's mocks and log. Where JSON is taken, generated messages may stand at any depth."""

    def __init__(self, control: Control, view: Mapping[str, Any]) -> None:
        self.id: str = view["workspace_id"]
        self.dashboard_url: str = view["dashboard_url"]
        self._control = control
        self._view = view
        self._allows_misses = False

    @cached_property
    def channel(self) -> grpc.Channel:
        """For generated stubs. It is closed with the workspace."""
        channel: grpc.Channel = self._open(grpc)
        return channel

    def aio_channel(self) -> grpc.aio.Channel:
        """A new channel for the running event loop. Use it with `async with`."""
        channel: grpc.aio.Channel = self._open(grpc.aio)
        return channel

    @property
    def endpoint(self) -> str:
        """A `host:port` for code that opens its own channel."""
        if not self._view["dedicated_port"]:
            raise StubwireError("For an address of its own, use @pytest.mark.stubwire(dedicated_port=True)")
        return str(self._view["grpc_endpoint"])

    def mock(self, method: str, request: Condition = None, response: object = None, **keys: object) -> None:
        """Answers calls whose request equals a message, or meets a dict's conditions. `keys` are a mock's others."""
        reply = {} if response is None else {"response": response}
        self.api("POST", "/mocks", {**self._pattern(method, request), **reply, **keys})

    def verify(self, method: str, request: Condition = None, times: int | None = None, **keys: object) -> None:
        """Fails unless there were exactly `times` such calls, or else at least one. `keys` are verify's others."""
        __tracebackhide__ = True
        count = {} if times is None else {"count": {"exactly": times}}
        self.api("POST", "/verify", {**self._pattern(method, request), **count, **keys})

    def requests(self, method: str) -> list[Any]:
        """The messages that the method has been sent, oldest first, as generated messages."""
        service_name, name = split_method(method)
        service = find_service(service_name)
        if service is None or name not in service.methods_by_name:
            raise StubwireError(f"No generated code that is imported has the method {method}")
        request_class = GetMessageClass(service.methods_by_name[name].input_type)
        try:
            return [ParseDict(sent, request_class()) for call in self._calls(method) for sent in _messages_of(call)]
        except ParseError as error:
            raise StubwireError(f"The log lacks a whole request of {method}: {error}") from None

    def schema(self, *modules: ModuleType) -> None:
        """Adds `_pb2` modules that no mock or check names: for the types in an `Any`, or a service that is emulated."""
        view = self.api("POST", "/schemas", descriptor_set(module.DESCRIPTOR for module in modules))
        self._services.update(service["name"] for service in view["services"])

    def allow_misses(self) -> None:
        """Lets the test pass although a call matches no mock."""
        self._allows_misses = True

    def check_misses(self) -> None:
        """Fails if a call has matched no mock, unless that is allowed. The fixture does this after each test."""
        __tracebackhide__ = True
        if not self._allows_misses:
            self.api("POST", "/verify", {"no_misses": True})

    def reset(self, *, mocks: bool = False) -> None:
        """Clears the log, counts and data, after checking for misses. `mocks` brings back the first mocks and data."""
        __tracebackhide__ = True
        self.check_misses()
        self.api("POST", "/reset", {"mocks": mocks})

    def api(self, verb: str, path: str, body: object = None) -> Any:
        """Any route of the workspace, as in `api("PUT", "/data/users/1", user)`. Gives the reply's JSON."""
        __tracebackhide__ = True
        reply = self._control.send(verb, f"/{self.id}{path}", body)
        # A record may have any key.
        if isinstance(reply, dict) and verb != "GET" and not path.startswith("/data"):
            for warning in reply.get("warnings", []):
                warnings.warn(f"stubwire: {warning['message']}", stacklevel=3)
            if reply.get("ok") is False:
                raise VerifyError(reply["report"])
        return reply

    def close(self) -> None:
        if "channel" in vars(self):
            self.channel.close()
        try:
            self.api("DELETE", "")
        except StubwireError as error:
            if error.code != "workspace_not_found":
                raise

    def __enter__(self) -> "Workspace":
        return self

    def __exit__(self, failure: object, *_rest: object) -> None:
        try:
            if failure is None:
                self.check_misses()
        finally:
            self.close()

    @cached_property
    def _services(self) -> set[str]:
        return {service["name"] for service in self.api("GET", "/schemas")["services"]}

    def _pattern(self, method: str, request: Condition) -> dict[str, object]:
        """Also makes sure that the server knows the method's types."""
        name, _ = split_method(method)
        if method != "*" and name not in self._services:
            service = find_service(name)
            if service is None:
                raise StubwireError(f"No schema has the service {name!r}. Check its package, or import its _pb2 module")
            self.api("POST", "/schemas", descriptor_set([service.file]))
            self._services.add(name)
        if request is None:
            return {"method": method}
        # A message cannot tell a zero from a field that does not matter, so only equality is faithful to it.
        return {"method": method, "match_conditions": {"$eq": request} if isinstance(request, Message) else request}

    def _calls(self, method: str) -> list[Any]:
        calls: list[Any] = []
        query = {"method": method, "limit": "1000"}
        while True:
            page = self.api("GET", f"/requests?{urlencode(query)}")
            if page["dropped"] or page.get("gap"):
                raise StubwireError("The log has lost calls. Reset it sooner, or raise --max-log-calls")
            calls += page["requests"]
            if page["next_cursor"] is None:
                return calls[::-1]
            query["cursor"] = page["next_cursor"]

    def _open(self, library: Any) -> Any:
        address = self._view["grpc_endpoint"]
        # Channels to one address would share a connection, which one test's fault could close under another's call.
        options: list[tuple[str, object]] = [("grpc.use_local_subchannel_pool", 1)]
        if address.startswith(("127.", "localhost:", "[::1]")):
            options.append(("grpc.enable_http_proxy", 0))
        if self._view["grpc_tls"] != "required":
            return library.insecure_channel(address, [*options, ("grpc.default_authority", f"{self.id}.localhost")])
        # With TLS the authority must be the certificate's, so the id goes as metadata.
        add_id: Any = lambda _context, done: done([("workspace-id", self.id)], None)  # noqa: E731
        credentials = grpc.ssl_channel_credentials(), grpc.metadata_call_credentials(add_id)
        return library.secure_channel(address, grpc.composite_channel_credentials(*credentials), options)


def _messages_of(call: Mapping[str, Any]) -> list[Any]:
    if "requests" not in call:
        return [] if call["request"] is None else [call["request"]]
    if len(call["requests"]) < call["request_count"]:
        raise StubwireError(f"The log has only the first {len(call['requests'])} messages of a call")
    return list(call["requests"])
