import { randomInt } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Below the range that systems hand out, so that no server or client on port 0 takes one before its program starts. */
const [FIRST_PORT, PORT_COUNT] = [20_000, 10_000];

/** Different ports that were free on loopback a moment ago, for programs that cannot pick their own. */
export async function freePorts(count) {
  const servers = [];
  while (servers.length < count) {
    const server = createServer().listen(FIRST_PORT + randomInt(PORT_COUNT), "127.0.0.1");
    await once(server, "listening").then(
      () => servers.push(server),
      (error) => error.code === "EADDRINUSE" || Promise.reject(error),
    );
  }
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export function isListening(host, port) {
  const socket = connect(port, host);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
