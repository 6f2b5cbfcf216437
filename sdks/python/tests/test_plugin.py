import pytest

TESTS = """
import contextlib, grpc, pytest
from kit_pb2 import Item
from kit_pb2_grpc import ShopStub

def miss(stubwire):
    stubwire.mock("kit.Shop/Get", Item(id=1), name="one")
    ShopStub(stubwire.channel).Get(Item(id=2))

def swallow_miss(stubwire):
    with contextlib.suppress(grpc.RpcError):
        miss(stubwire)

@pytest.fixture
def late(stubwire):
    yield
    swallow_miss(stubwire)
"""


@pytest.mark.parametrize(
    ("test", "outcome"),
    [
        ("def test(stubwire): miss(stubwire)", {"failed": 1}),
        ("def test(stubwire): swallow_miss(stubwire)", {"failed": 1}),
        ("def test(stubwire): swallow_miss(stubwire); stubwire.reset()", {"failed": 1}),
        ("def test(stubwire): swallow_miss(stubwire); pytest.fail()", {"failed": 1}),
        ("def test(late): pass", {"passed": 1, "errors": 1}),
        ("def test(stubwire): stubwire.allow_misses(); swallow_miss(stubwire)", {"passed": 1}),
    ],
)
def test_a_miss_fails_its_test_unless_it_is_allowed(pytester, monkeypatch, stubwire_server, test, outcome):
    monkeypatch.setenv("STUBWIRE_HTTP_URL", stubwire_server.http_url)
    pytester.makepyfile(TESTS + test)
    result = pytester.runpytest_subprocess()

    result.assert_outcomes(**outcome)
    assert ('id: expected "1", actual "2"' in result.stdout.str()) == (outcome != {"passed": 1})
