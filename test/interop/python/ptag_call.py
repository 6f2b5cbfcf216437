"""Calls get_user through mmar-ptag, with the keyword arguments on standard input, and prints the outcome as JSON."""

import argparse
import json
import sys

from mmar_mimpl import installed_trace_id
from mmar_ptag import ptag_client
from pydantic import BaseModel

import grpc


class User(BaseModel):
    name: str
    roles: list[str]


class Users:
    def get_user(self, *, user_id: int, with_roles: bool = True) -> User: ...


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--endpoint", required=True)
    parser.add_argument("--trace-id", required=True)
    arguments = parser.parse_args()

    users = ptag_client(Users, arguments.endpoint)
    try:
        with installed_trace_id(trace_id=arguments.trace_id):
            outcome = {"result": users.get_user(**json.load(sys.stdin)).model_dump()}
    except grpc.RpcError as error:
        outcome = {"code": error.code().value[0], "message": error.details()}
    json.dump(outcome, sys.stdout)


if __name__ == "__main__":
    main()
