import os

import grpc
import pytest
from google.protobuf.json_format import ParseDict
from google.protobuf.struct_pb2 import Struct


@pytest.fixture
def get_user():
    with grpc.insecure_channel(os.environ["STUBWIRE_GRPC_ENDPOINT"]) as channel:
        call = channel.unary_unary("/users.UserService/GetUser", Struct.SerializeToString, Struct.FromString)
        yield lambda user_id: call(ParseDict({"user_id": user_id}, Struct()), timeout=30)


def test_a_known_user_is_found(get_user):
    assert get_user(42)["name"] == "Ada"


def test_an_unknown_user_is_an_error(get_user):
    with pytest.raises(grpc.RpcError) as raised:
        get_user(7)
    assert raised.value.code() == grpc.StatusCode.NOT_FOUND
