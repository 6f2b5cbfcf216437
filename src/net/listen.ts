import { once } from "node:events";
import { type AddressInfo, createServer, isIPv6, type Server } from "node:net";
import { messageOf, StubwireError } from "../base/errors.js";

/** Finds peers that vanished. Unlike a ping, a probe is answered for a client that is stopped at a breakpoint. */
export const TCP_KEEPALIVE = { keepAlive: true, keepAliveInitialDelay: 60_000 };
/** Bounds on a request's headers, on every port. A browser sends the cookies of all of localhost's ports. */
export const MAX_HEADER_BYTES = 128 * 1024;
export const MAX_HEADER_COUNT = 2000;

/** Starts listening and gives the port. `flag` is what the user would change if that fails. */
export async function listen(
  server: Server,
  host: string,
  port: number,
  flag: string,
  exclusive = false,
): Promise<number> {
  try {
    await once(server.listen({ host, port, exclusive, backlog: 4096 }), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const advice =
      code === "EADDRINUSE"
        ? `it is in use; choose another with ${flag}`
        : `${messageOf(error)}; check --host and ${flag}`;
    throw new StubwireError("cannot_start", `Cannot listen on ${hostAndPort(host, port)}: ${advice}`);
  }
}

/** Keeps a port, 0 for any, from all others until `free` is called. */
export async function reservePort(host: string, port: number, flag: string): Promise<AddressInfo & { free(): void }> {
  const server = createServer((socket) => socket.destroy());
  await listen(server, host, port, flag, true);
  return { ...(server.address() as AddressInfo), free: () => server.close() };
}

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** An address at which this machine reaches a server that listens on `host`. */
export function reachableHost(host: string): string {
  return host === "0.0.0.0" || host === "::" ? "localhost" : host;
}

/** How long a stopping server waits for open calls. */
export const DEFAULT_DRAIN_MS = 5000;
