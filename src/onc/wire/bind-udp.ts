import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { messageOf, StubwireError } from "../../base/errors.js";
import { isLoopback } from "../../net/ip-addresses.js";
import { hostAndPort } from "../../net/listen.js";

/** A reply can be far larger than its call, and a datagram's sender can be forged. */
export const takesUdp = (address: string, isForced = false): boolean => isForced || isLoopback(address);

/** `flag` is what the user would change if that fails. */
export async function bindUdp(address: string, port: number, flag: string): Promise<Socket> {
  const socket = createSocket(isIPv6(address) ? "udp6" : "udp4");
  try {
    const listening = once(socket, "listening");
    socket.bind({ address, port, exclusive: true });
    await listening;
    return socket;
  } catch (error) {
    socket.close();
    const advice = `${messageOf(error)}; choose another with ${flag}`;
    throw new StubwireError("cannot_start", `Cannot listen for UDP on ${hostAndPort(address, port)}: ${advice}`);
  }
}
