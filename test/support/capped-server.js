import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished } from "vitest";
import { flagOf } from "../../src/base/limits.js";
import { GrpcClient } from "./grpc.js";
import { cappedCli } from "./heap.js";
import { spawnServer } from "./process.js";

/** Loopback is exempt from the limits on clients, so this makes a server take its loopback peers for a remote one. */
export const PEERS_LOOK_REMOTE = `import { Server } from "node:net";
  const { emit } = Server.prototype;
  Server.prototype.emit = function (event, ...args) {
    if (event === "connection") Object.defineProperty(args[0], "remoteAddress", { value: "203.0.113.7" });
    return emit.call(this, event, ...args);
  };`;

/**
 * A server in a process of its own with a capped heap, for the running test. `options` become its flags. The test fails
 * if the server dies or logs an error.
 */
export async function cappedServer(options = {}, { heapMib = 96, preloads } = {}) {
  const flags = Object.entries(options).flatMap(([name, value]) => [flagOf(name), String(value)]);
  const server = await spawnServer(["--drain-ms", "0", ...flags], { cli: cappedCli(heapMib, preloads) });
  const grpc = new GrpcClient(server.grpcEndpoint);
  onTestFinished(async () => {
    grpc.close();
    expect(await server.stop(), server.output()).toBe(0);
    expect(server.output()).not.toContain("failed while");
  });
  async function workspace(settings) {
    const created = await server.workspace(settings);
    return { ...created, ...grpc.withMetadata({ "workspace-id": created.id }) };
  }
  return { ...server, workspace, httpEndpoint: new URL(server.httpUrl).host };
}

/** A bare connection that has sent `bytes`. `closed` gives all that it received. */
export async function rawSocket(endpoint, bytes = "", options = {}) {
  const { hostname, port } = new URL(`http://${endpoint}`);
  const socket = connect({ host: hostname, port, ...options }).setEncoding("latin1");
  onTestFinished(() => void socket.destroy());
  let received = "";
  socket
    .on("error", () => {})
    .on("data", (text) => {
      received += text;
    });
  const closed = new Promise((resolve) => socket.on("close", () => resolve(received)));
  await once(socket, "connect");
  socket.write(bytes);
  return { socket, closed, received: () => received };
}
