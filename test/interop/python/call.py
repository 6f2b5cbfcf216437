"""Sends the JSON object on standard input to any unary method, as a Struct, and prints the outcome as JSON."""

import argparse
import json
import sys

from google.protobuf import json_format, struct_pb2

import grpc


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--endpoint", required=True)
    parser.add_argument("--method", required=True)
    parser.add_argument("-H", dest="headers", action="append", default=[], metavar="'NAME: VALUE'")
    return parser.parse_args()


def by_name(metadata):
    values = {}
    for name, value in metadata or ():
        values.setdefault(name, []).append(value)
    return values


def main():
    arguments = parse_arguments()
    request = json_format.Parse(sys.stdin.buffer.read(), struct_pb2.Struct())
    metadata = [tuple(header.split(": ", 1)) for header in arguments.headers]

    with grpc.insecure_channel(arguments.endpoint) as channel:
        method = channel.unary_unary(
            arguments.method,
            request_serializer=struct_pb2.Struct.SerializeToString,
            response_deserializer=struct_pb2.Struct.FromString,
        )
        call = method.future(request, metadata=metadata, timeout=60)
        outcome = {
            "response": None if call.exception() else json_format.MessageToDict(call.result()),
            "code": call.code().value[0],
            "message": call.details(),
            "headers": by_name(call.initial_metadata()),
            "trailers": by_name(call.trailing_metadata()),
        }
    json.dump(outcome, sys.stdout)


if __name__ == "__main__":
    main()
