from collections.abc import Iterable

from google.protobuf import descriptor_pool
from google.protobuf.descriptor import FileDescriptor, ServiceDescriptor
from google.protobuf.descriptor_pb2 import FileDescriptorSet


def split_method(method: str) -> tuple[str, str]:
    """Its service and its own name, from any spelling that a mock takes."""
    service, _, name = method.lstrip("/").replace("/", ".").rpartition(".")
    return service, name


def find_service(name: str) -> ServiceDescriptor | None:
    """Among the generated code that has been imported."""
    try:
        return descriptor_pool.Default().FindServiceByName(name)
    except KeyError:
        return None


def descriptor_set(files: Iterable[FileDescriptor]) -> bytes:
    """The files with all that they import."""
    found = {file.name: file for file in files}
    queue = list(found.values())
    result = FileDescriptorSet()
    for file in queue:
        result.file.add().ParseFromString(file.serialized_pb)
        for imported in file.dependencies:
            if imported.name not in found:
                found[imported.name] = imported
                queue.append(imported)
    return result.SerializeToString()
