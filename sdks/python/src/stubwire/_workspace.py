import base64
import threading
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from types import ModuleType
from typing import Any
from urllib.parse import urlencode

from google.protobuf.descriptor import Descriptor, MethodDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

import grpc

from ._control import Control
from ._descriptors import descriptor_set, find_service, split_method
from ._errors import StubwireError, VerifyError
from ._json import to_json

Condition = Message | Mapping[str, object] | None


class Workspace:
    """One test's mocks and log. Where JSON is taken, generated messages may stand at any depth."""

    def __init__(self, control: Control, view: Mapping[str, Any]) -> None:
        self.id: str = view["workspace_id"]
        self.dashboard_url: str = view["dashboard_url"]
        self._control = control
        self._view = view
        self._allows_misses = False
        self._declaring = threading.Lock()

    @cached_property
    def channel(self) -> grpc.Channel:
        """For generated stubs. It is closed with the workspace."""
        channel: grpc.Channel = self._declaring_on_use(self._open(grpc))
        return channel

    def aio_channel(self) -> grpc.aio.Channel:
        """A new channel for the running event loop. Use it with `async with`."""
        channel: grpc.aio.Channel = self._declaring_on_use(self._open(grpc.aio))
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
        if declared := _find_method(method):
            _check_type(response, declared.output_type)
        self.api("POST", "/mocks", _joined(self._pattern(method, request), reply, keys))

    def verify(self, method: str, request: Condition = None, times: int | None = None, **keys: object) -> None:
        """Fails unless there were exactly `times` such calls, or else at least one. `keys` are verify's others."""
        __tracebackhide__ = True
        count = {} if times is None else {"count": {"exactly": times}}
        self.api("POST", "/verify", _joined(self._pattern(method, request), count, keys))

    def requests(self, method: str) -> list[Any]:
        """The messages that the method has been sent, oldest first, as generated messages."""
        declared = _find_method(method)
        if declared is None:
            raise StubwireError(f"No generated code that is imported has the method {method}")
        self._declare(method)
        found = self.api("GET", f"/requests/messages?{urlencode({'method': method})}")
        if "incomplete" in found:
            raise StubwireError(found["incomplete"])
        request_class = GetMessageClass(declared.input_type)
        return [request_class.FromString(base64.b64decode(message)) for message in reversed(found["messages"])]

    def schema(self, *modules: ModuleType) -> None:
        """Adds `_pb2` modules that no mock or check names: for the types in an `Any`, or for extensions."""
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
        # A record may have any key.
        is_record = path.startswith("/data")
        sent = body if isinstance(body, bytes) else to_json(body, "value" if is_record else "keys")
        reply = self._control.send(verb, f"/{self.id}{path}", sent)
        if isinstance(reply, dict) and verb != "GET" and not is_record:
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

    def _declare(self, method: str) -> bool:
        """Makes sure that the server knows the method's types. False if neither it nor the generated code has them."""
        name, _ = split_method(method)
        with self._declaring:
            if name not in self._services and (service := find_service(name)):
                self.api("POST", "/schemas", descriptor_set([service.file]))
                self._services.add(name)
            return name in self._services

    def _pattern(self, method: str, request: Condition) -> dict[str, object]:
        if method != "*" and not self._declare(method):
            raise StubwireError(f"No schema has {method!r}. Write package.Service/Method, and import its _pb2 module")
        if declared := _find_method(method):
            _check_type(request, declared.input_type)
        return {"method": method} if request is None else {"method": method, "match_conditions": request}

    def _declaring_on_use(self, channel: Any) -> Any:
        """A stub asks its channel for each of its methods, so even a call that no mock names has its schema."""

        def declaring(make: Callable[..., object]) -> Callable[..., object]:
            def make_declared(method: str, *args: object, **kwargs: object) -> object:
                self._declare(method)
                return make(method, *args, **kwargs)

            return make_declared

        for kind in ("unary_unary", "unary_stream", "stream_unary", "stream_stream"):
            setattr(channel, kind, declaring(getattr(channel, kind)))
        return channel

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


def _find_method(method: str) -> MethodDescriptor | None:
    service_name, name = split_method(method)
    service = find_service(service_name)
    return service.methods_by_name.get(name) if service else None


def _check_type(given: object, wanted: Descriptor) -> None:
    if isinstance(given, Message) and given.DESCRIPTOR.full_name != wanted.full_name:
        raise StubwireError(f"The method has {wanted.full_name} there, not {given.DESCRIPTOR.full_name}")


def _joined(*parts: Mapping[str, object]) -> dict[str, object]:
    keys = [key for part in parts for key in part]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise StubwireError(f"{twice[0]} is given twice: by an argument, and as a key")
    return {key: value for part in parts for key, value in part.items()}
