"""Other projects' ONC RPC clients, and one's server. Usage: onc_clients.py ROLE HOST PORT [TRANSPORT]."""

import json
import sys

import sunrpc
from sunrpc.client import rpc_client_obtain, rpc_client_send
from sunrpc.server import rpc_server_obtain, rpc_server_return
from sunrpc.types import RpcInt, RpcStr, RpcUInt

SHELF = 0x20000099
role, host, port, *rest = sys.argv[1:]


def call_shelf(transport):
    class Shelf(sunrpc.client.TCPClient if transport == "tcp" else sunrpc.client.UDPClient):
        @rpc_client_send(4, RpcInt, RpcInt)
        @rpc_client_obtain(RpcInt)
        def add(self, total):
            return total

        @rpc_client_send(5, RpcUInt)
        @rpc_client_obtain(RpcStr)
        def title(self, text):
            return text

        @rpc_client_send(3)
        @rpc_client_obtain()
        def list(self):
            return None

    client = Shelf(host, int(port), SHELF, 1)
    client.connect()
    results = {"sum": client.add(40, 2), "title": client.title(7)}
    try:
        client.list()
    except Exception as error:
        results["refusal"] = f"{type(error).__name__}: {error}"
    return results


def list_portmapper(transport):
    client = sunrpc.portmapper.get_client(host, int(port), transport)
    client.connect()
    return client.dump()


def serve_shelf():
    class Shelf(sunrpc.server.TCPServer):
        @rpc_server_obtain(RpcInt, RpcInt)
        @rpc_server_return(RpcInt)
        def add(self, left, right):
            return [left + right]

        @rpc_server_obtain(RpcUInt)
        @rpc_server_return(RpcStr)
        def title(self, number):
            return [f"Volume {number}"]

    server = Shelf(host, int(port), SHELF, 1)
    server.add_method(4, server.add)
    server.add_method(5, server.title)
    server.bind()
    server.listen()


def read_nfs():
    from dissect.target.filesystems.nfs import NfsFilesystem
    from dissect.target.helpers.sunrpc.client import auth_unix

    files = NfsFilesystem.connect(host, "/export", auth_unix("box", 1000, 1000, []))
    return {
        "root": sorted(files.listdir("/")),
        "notes": sorted(files.listdir("/notes")),
        "menu": files.get("/notes/menu.txt").open().read().decode(),
    }


roles = {"call": call_shelf, "list": list_portmapper, "serve": serve_shelf, "nfs": read_nfs}
print(json.dumps(roles[role](*rest)))
