"""Uses Secret Manager or Memorystore for Redis through Google's own client, and prints what it saw as JSON."""

import argparse
import json
import os
from collections.abc import Callable
from typing import TypeVar

# Set before Google's libraries load: they must look for no metadata server, and report to nobody.
os.environ.update(NO_GCE_CHECK="true", OTEL_SDK_DISABLED="true", GOOGLE_SDK_EXPERIMENTAL_PYTHON_TRACING_ENABLED="false")

import grpc  # noqa: E402
from google.api_core import exceptions  # noqa: E402
from google.api_core.operation import Operation  # noqa: E402
from google.auth.credentials import AnonymousCredentials  # noqa: E402
from google.cloud import redis_v1, secretmanager_v1  # noqa: E402

Client = TypeVar("Client", secretmanager_v1.SecretManagerServiceClient, redis_v1.CloudRedisClient)


def connect(client_type: type[Client], endpoint: str) -> Client:
    transport = client_type.get_transport_class("grpc")(
        host=endpoint,
        credentials=AnonymousCredentials(),
        channel=lambda host, **_: grpc.insecure_channel(host, options=[("grpc.enable_http_proxy", 0)]),
    )
    return client_type(transport=transport)


def raised_by(call: Callable[[], object]) -> str | None:
    try:
        call()
    except exceptions.GoogleAPICallError as error:
        return type(error).__name__
    return None


def use_secrets(endpoint: str) -> dict[str, object]:
    client = connect(secretmanager_v1.SecretManagerServiceClient, endpoint)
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
        "second_delete": raised_by(lambda: client.delete_secret(name=first.name)),
        "filter": raised_by(lambda: client.list_secrets(request={"parent": parent, "filter": "name:s1"})),
    }


def use_redis(endpoint: str) -> dict[str, object]:
    client = connect(redis_v1.CloudRedisClient, endpoint)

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
    uses = {"secrets": use_secrets, "redis": use_redis}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--endpoint", required=True)
    parser.add_argument("api", choices=uses)
    arguments = parser.parse_args()
    print(json.dumps(uses[arguments.api](arguments.endpoint)))


if __name__ == "__main__":
    main()
