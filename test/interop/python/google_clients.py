"""Uses Secret Manager or Memorystore for Redis through Google's own client, and prints what it saw as JSON."""

import argparse
import json
import os
from collections.abc import Callable
from typing import TypeVar

# Set before Google's libraries load: they must look for no metadata server, and report to nobody.
os.environ.update(NO_GCE_CHECK="true", OTEL_SDK_DISABLED="true", GOOGLE_SDK_EXPERIMENTAL_PYTHON_TRACING_ENABLED="false")
os.environ["no_proxy"] = "*"

from google.api_core import exceptions  # noqa: E402
from google.api_core.operation import Operation  # noqa: E402
from google.auth.credentials import AnonymousCredentials  # noqa: E402
from google.cloud import redis_v1, secretmanager_v1  # noqa: E402

import grpc  # noqa: E402

Client = TypeVar("Client", secretmanager_v1.SecretManagerServiceClient, redis_v1.CloudRedisClient)


def connect_grpc(client_type: type[Client], endpoint: str) -> Client:
    transport = client_type.get_transport_class("grpc")(
        host=endpoint,
        credentials=AnonymousCredentials(),
        channel=lambda host, **_: grpc.insecure_channel(host, options=[("grpc.enable_http_proxy", 0)]),
    )
    return client_type(transport=transport)


def connect_rest(client_type: type[Client], endpoint: str) -> Client:
    transport_type = client_type.get_transport_class("rest")
    return client_type(transport=transport_type(host=endpoint, credentials=AnonymousCredentials(), url_scheme="http"))


def error_of(call: Callable[[], object]) -> exceptions.GoogleAPICallError:
    try:
        call()
    except exceptions.GoogleAPICallError as error:
        return error
    raise AssertionError("The call did not fail")


def raised_by(call: Callable[[], object]) -> str:
    return type(error_of(call)).__name__


def use_secrets(client: secretmanager_v1.SecretManagerServiceClient) -> dict[str, object]:
    parent = "projects/demo"

    def create(secret_id: str, under: str = parent) -> secretmanager_v1.Secret:
        secret = {"replication": {"automatic": {}}, "labels": {"team": "a"}, "annotations": {"kept": "yes"}}
        return client.create_secret(parent=under, secret_id=secret_id, secret=secret)

    first, *_ = [create(f"s{number}") for number in range(5)]
    create("other", under="projects/elsewhere")
    got = client.get_secret(name=first.name)
    pages = list(client.list_secrets(request={"parent": parent, "page_size": 2}).pages)
    updated = client.update_secret(
        secret={"name": first.name, "labels": {"team": "b"}, "annotations": {"kept": "no"}},
        update_mask={"paths": ["labels"]},
    )
    duplicate = raised_by(lambda: create("s0"))
    client.delete_secret(name=first.name)
    return {
        "name": first.name,
        "has_create_time": first.create_time is not None,
        "got_what_was_created": got == first,
        "pages": [[secret.name.split("/")[-1] for secret in page.secrets] for page in pages],
        "total_size": pages[0].total_size,
        "updated": {"labels": dict(updated.labels), "annotations": dict(updated.annotations)},
        "duplicate": duplicate,
        "get_after_delete": raised_by(lambda: client.get_secret(name=first.name)),
        "message": error_of(lambda: client.get_secret(name=first.name)).message,
        "second_delete": raised_by(lambda: client.delete_secret(name=first.name)),
        "filter": raised_by(lambda: client.list_secrets(request={"parent": parent, "filter": "name:s1"})),
    }


def use_redis(client: redis_v1.CloudRedisClient) -> dict[str, object]:
    def create() -> Operation:
        instance = {"tier": "BASIC", "memory_size_gb": 1}
        return client.create_instance(parent="projects/demo/locations/here", instance_id="cache", instance=instance)

    operation = create()
    instance = operation.result(timeout=30)
    polled = client.transport.operations_client.get_operation(operation.operation.name)
    duplicate = raised_by(create)
    grown = client.update_instance(
        instance={"name": instance.name, "memory_size_gb": 2}, update_mask={"paths": ["memory_size_gb"]}
    ).result(timeout=30)
    client.delete_instance(name=instance.name).result(timeout=30)
    return {
        "name": instance.name,
        "state": instance.state.name,
        "target": operation.metadata.target,
        "polled_the_same": polled == operation.operation,
        "duplicate": duplicate,
        "grown": [grown.tier.name, grown.memory_size_gb],
        "get_after_delete": raised_by(lambda: client.get_instance(name=instance.name)),
    }


def main() -> None:
    uses = {
        "secrets": (use_secrets, secretmanager_v1.SecretManagerServiceClient),
        "redis": (use_redis, redis_v1.CloudRedisClient),
    }
    transports = {"grpc": connect_grpc, "rest": connect_rest}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--endpoint", required=True)
    parser.add_argument("--transport", choices=transports, default="grpc")
    parser.add_argument("api", choices=uses)
    arguments = parser.parse_args()
    use, client_type = uses[arguments.api]
    print(json.dumps(use(transports[arguments.transport](client_type, arguments.endpoint))))


if __name__ == "__main__":
    main()
