"""A request's body as JSON, from values that may hold generated messages."""

import base64
import math
from collections.abc import Mapping
from typing import Literal

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

import grpc

Place = Literal["keys", "condition", "value"]

_TAKE_VALUES = {"$eq", "$ne", "$in", "$nin", "$gt", "$gte", "$lt", "$lte"}


def _place_under(key: str, place: Place) -> Place:
    if place != "keys":
        return "value" if key in _TAKE_VALUES else place
    if key.startswith("match_") or key == "where":
        return "condition"
    return "keys" if key in ("in_order", "effects", "mocks") else "value"


def to_json(value: object, place: Place) -> object:
    if isinstance(value, Message):
        fields = MessageToDict(value, preserving_proto_field_name=True)
        # A message cannot tell a zero from a field that does not matter, so only equality is faithful to it.
        return {"$eq": fields} if place == "condition" else fields
    if isinstance(value, Mapping):
        return {key: to_json(member, _place_under(str(key), place)) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item, place) for item in value]
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, grpc.StatusCode):
        return value.name
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace("nan", "NaN").replace("inf", "Infinity")
    return value
