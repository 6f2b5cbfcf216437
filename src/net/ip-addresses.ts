import { BlockList, isIP, isIPv6 } from "node:net";

/** An IPv4 address as itself, also when a dual-stack socket reports it inside an IPv6 one. */
const unmapped = (address: string): string => address.replace(/^::ffff:(?=\d+\.)/i, "");

export function isLoopback(address: string): boolean {
  return address === "::1" || (isIP(unmapped(address)) === 4 && unmapped(address).startsWith("127."));
}

/** Some proxies write the client's port in X-Forwarded-For, and it differs for each connection. */
export function withoutPort(address: string): string {
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
}

/** What limits count by. One machine can hold a whole IPv6 /64, so that counts as one client. */
export function clientKey(address: string): string {
  if (!isIPv6(unmapped(address))) return unmapped(address);
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(":");
}

/** A test for addresses and ranges such as `10.0.0.0/8`. Throws if one is malformed. */
export function addressMatcher(ranges: readonly string[]): (address: string) => boolean {
  const familyOf = (address: string) => (isIPv6(address) ? "ipv6" : "ipv4");
  const list = new BlockList();
  for (const range of ranges) {
    const [network = "", prefix = isIPv6(network) ? "128" : "32"] = range.split("/");
    list.addSubnet(network, /^\d+$/.test(prefix) ? Number(prefix) : Number.NaN, familyOf(network));
  }
  return (address) => isIP(address) !== 0 && list.check(unmapped(address), familyOf(unmapped(address)));
}
