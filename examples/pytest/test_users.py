import pytest
from users_pb2 import GetUserRequest, User
from users_pb2_grpc import UserServiceStub

import grpc

GET_USER = "users.UserService/GetUser"


def test_a_known_user_is_found(stubwire):
    stubwire.mock(GET_USER, GetUserRequest(user_id=42), User(name="Ada"))
    user = UserServiceStub(stubwire.channel).GetUser(GetUserRequest(user_id=42))
    assert user.name == "Ada"
    stubwire.verify(GET_USER, {"user_id": 42}, times=1)


def test_an_unknown_user_is_an_error(stubwire):
    stubwire.mock(GET_USER, error={"code": "NOT_FOUND"})
    with pytest.raises(grpc.RpcError, match="NOT_FOUND"):
        UserServiceStub(stubwire.channel).GetUser(GetUserRequest(user_id=7))
    assert stubwire.requests(GET_USER) == [GetUserRequest(user_id=7)]
