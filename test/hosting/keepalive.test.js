import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { rawSocket } from "../support/capped-server.js";
import { ownServer } from "../support/server.js";

const KEEPALIVE_TIMER = "02";

/** Which timer Linux runs for the server's end of a connection. */
function serverTimerOf({ localPort, remotePort }) {
  const hex = (port) => `:${port.toString(16).toUpperCase().padStart(4, "0")}`;
  const rows = readFileSync("/proc/net/tcp", "utf8").trim().split("\n");
  const row = rows
    .map((line) => line.trim().split(/\s+/))
    .find(([, local, remote]) => local.endsWith(hex(remotePort)) && remote.endsWith(hex(localPort)));
  return row?.[5].split(":")[0];
}

test("TCP keepalive looks for dead peers on both ports", async () => {
  const { httpUrl, grpcEndpoint } = await ownServer({ db: ":memory:" });
  for (const endpoint of [grpcEndpoint, new URL(httpUrl).host]) {
    const { socket } = await rawSocket(endpoint);
    await expect.poll(() => serverTimerOf(socket)).toBe(KEEPALIVE_TIMER);
  }
});
