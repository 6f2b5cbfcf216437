import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from google.protobuf.any_pb2 import Any
from kit_extra_pb2 import Reason
from kit_pb2 import Item
from kit_pb2_grpc import ShopStub
from stubwire import Server, StubwireError, VerifyError

import grpc

GET = "kit.Shop/Get"


def test_every_kind_of_field_survives_both_ways(stubwire):
    item = Item(id=2**63 - 1, display_name="é\n$x", blob=b"\xff", kind=Item.BOOK, counts={"$gt": 0}, note="", ratio=0.1)
    item.at.FromNanoseconds(1_700_000_000_000_000_001)
    item.mask.paths.append("display_name")
    item.free.update({"someKey": [1, None]})
    stubwire.mock(GET, item, item)

    assert ShopStub(stubwire.channel).Get(item) == item
    assert stubwire.requests(GET) == [item]
    stubwire.verify(GET, item, times=1)


def test_a_message_must_be_equal_and_json_names_what_matters(stubwire):
    stubwire.mock(GET, {"id": {"$gt": 0}}, {"display_name": "any"})
    ShopStub(stubwire.channel).Get(Item(id=1, urgent=True))

    stubwire.verify(GET, {"id": 1})
    with pytest.raises(VerifyError, match=r"(?s)Nearest calls:.*urgent: expected missing, actual true"):
        stubwire.verify(GET, Item(id=1, urgent=False))


def test_a_message_must_be_equal_at_any_depth(stubwire):
    stubwire.mock("kit.Shop/Add")
    sent = Item(id=1, urgent=True, blob=b"a", ratio=float("inf"))
    ShopStub(stubwire.channel).Add(iter([sent]))

    stubwire.verify("kit.Shop/Add", {"blob": b"a", "ratio": float("inf")})
    stubwire.verify("kit.Shop/Add", {"$in": [Item(), sent]}, match_stream=[sent])
    stubwire.verify("kit.Shop/Add", times=0, match_stream=[Item(id=1)])
    with pytest.raises(VerifyError):
        stubwire.api("POST", "/verify", {"in_order": [{"method": "kit.Shop/Add", "match_conditions": Item(id=1)}]})


def test_a_call_has_its_schema_though_no_mock_names_it(stubwire):
    with pytest.warns(UserWarning, match="generate needs a schema"):
        stubwire.mock("*", generate=True)

    assert ShopStub(stubwire.channel).Get(Item(id=1)).display_name != ""
    stubwire.verify(GET, {"id": 1}, times=1)


def test_other_keys_reach_the_server_with_their_messages(stubwire):
    import kit_extra_pb2

    detail = Any()
    detail.Pack(Reason(text="why"))
    stubwire.schema(kit_extra_pb2)
    stubwire.mock(
        "/kit.Shop/List",
        stream=[{"response": Item(id=1)}],
        error={"code": grpc.StatusCode.ABORTED, "details": [detail]},
    )
    replies = ShopStub(stubwire.channel).List(Item())

    assert next(replies) == Item(id=1)
    with pytest.raises(grpc.RpcError):
        next(replies)
    assert b"why" in dict(replies.trailing_metadata())["grpc-status-details-bin"]


def test_requests_come_oldest_first_over_calls_and_streams(stubwire):
    stubwire.mock("kit.Shop.Add")
    shop = ShopStub(stubwire.channel)
    for n in range(3):
        shop.Add(iter([Item(id=2 * n), Item(id=2 * n + 1)]))

    assert [item.id for item in stubwire.requests("kit.Shop/Add")] == list(range(6))


def test_a_log_that_lacks_messages_is_an_error(stubwire):
    stubwire.mock("kit.Shop/*", generate=True)
    shop = ShopStub(stubwire.channel)
    shop.Add(Item() for _ in range(1001))
    shop.Get(Item(blob=bytes(2_000_000)))

    with pytest.raises(StubwireError, match="only a part"):
        stubwire.requests("kit.Shop/Add")
    with pytest.raises(StubwireError, match="only a part"):
        stubwire.requests(GET)


@pytest.mark.parametrize(
    ("method", "keys", "words"),
    [
        ("kit.Shop/Gett", {}, "did you mean Get"),
        ("kit.Shopp/Get", {}, "import its _pb2 module"),
        (GET, {"request": Reason()}, "has kit.Item there, not kit.Reason"),
        (GET, {"response": Reason()}, "has kit.Item there, not kit.Reason"),
        (GET, {"request": Item(), "match_conditions": {}}, "given twice"),
        (GET, {"delay": 1}, "did you mean delay_ms"),
        (GET, {"response": {"nme": 1}}, "at /response/nme"),
    ],
)
def test_mistakes_are_refused_by_name(stubwire, method, keys, words):
    with pytest.raises(StubwireError, match=words):
        stubwire.mock(method, **keys)


def test_the_servers_warnings_are_warnings(stubwire):
    with pytest.warns(UserWarning, match="template"):
        stubwire.mock(GET, response={"display_name": "{{ now }}"})


def test_workspaces_in_parallel_do_not_see_each_other(stubwire_server):
    def use(n):
        with stubwire_server.workspace() as workspace:
            workspace.mock(GET, response=Item(id=n))
            ids = {ShopStub(workspace.channel).Get(Item()).id for _ in range(20)}
            workspace.verify(GET, times=20)
        with pytest.raises(StubwireError, match="No workspace"):
            workspace.api("GET", "")
        return ids

    assert list(ThreadPoolExecutor(8).map(use, range(8))) == [{n} for n in range(8)]


def test_asyncio(stubwire):
    async def call():
        async with stubwire.aio_channel() as channel:
            return await ShopStub(channel).Get(Item())

    stubwire.mock(GET, response=Item(id=7))
    assert asyncio.run(call()).id == 7
    with pytest.raises(StubwireError, match="dedicated_port"):
        _ = stubwire.endpoint


@pytest.mark.stubwire(dedicated_port=True)
def test_an_address_alone_is_enough(stubwire):
    stubwire.mock(GET, response=Item(id=7))
    with grpc.insecure_channel(stubwire.endpoint) as channel:
        assert ShopStub(channel).Get(Item()).id == 7


def test_a_workspace_starts_from_the_servers_files(tmp_path):
    (tmp_path / "mocks.yaml").write_text("{method: kit.Shop/Get, response: {id: 1}}")
    (tmp_path / "kit.proto").write_text(
        'syntax = "proto3"; package kit; message Item { int64 id = 1; } service Shop { rpc Get(Item) returns (Item); }'
    )
    with Server("--mocks", tmp_path, "--proto", tmp_path) as server, server.workspace() as workspace:
        shop = ShopStub(workspace.channel)
        workspace.mock(GET, response=Item(id=2))
        assert shop.Get(Item()).id == 2
        workspace.reset(mocks=True)
        assert shop.Get(Item()).id == 1


def test_a_server_that_cannot_be_had_says_why(monkeypatch):
    with pytest.raises(StubwireError, match="did not start:\n.*nowhere.yaml"):
        Server("--mocks", "nowhere.yaml")
    with Server() as stopped:
        monkeypatch.setenv("STUBWIRE_HTTP_URL", stopped.http_url)
    with pytest.raises(StubwireError, match="Cannot reach Stubwire at http://127.0.0.1"):
        Server().workspace()
