// Readers of the values that flags take.

import { InvalidArgumentError } from "commander";
import type { PortRange } from "../engine/workspaces/dedicated-ports.js";
import { addressMatcher } from "../net/ip-addresses.js";

export function portRange(text: string): PortRange {
  const [first = 0, last = first, ...rest] = text.split("-").map(port);
  if (first > 0 && first <= last && rest.length === 0) return { first, last };
  throw new InvalidArgumentError("Give a range of ports, such as 50100-50199.");
}

export function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a port from 0 to 65535.");
}

const BYTE_UNITS: Record<string, number> = { "": 1, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

export function byteCount(text: string): number {
  const [, digits, unit = ""] = /^(\d+) ?([KMG]iB)?$/i.exec(text) ?? [];
  const bytes = Number(digits) * (BYTE_UNITS[unit.toLowerCase()] as number);
  if (bytes > 0) return bytes;
  throw new InvalidArgumentError("Give a size such as 65536, 64KiB or 16MiB.");
}

export function wholeNumberFrom(minimum: number, maximum?: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= minimum && Number(text) <= (maximum ?? Number.POSITIVE_INFINITY))
      return Number(text);
    const range = maximum === undefined ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function httpUrl(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give a URL that starts with http:// or https://.");
}

export function hostAndPort(text: string): string {
  if (/^([\w.-]+|\[[\da-f:.]+\]):\d{1,5}$/i.test(text)) return text;
  throw new InvalidArgumentError("Give a host and a port, such as mocks.example.com:443.");
}

export function nonEmpty(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("It must not be empty.");
}

export function origin(text: string): string {
  if (text === "*") return text;
  const url = new URL(httpUrl(text));
  if (url.pathname === "/") return url.origin;
  throw new InvalidArgumentError("Give an origin with no path, such as https://app.example.com.");
}

export function addressRange(text: string): string {
  try {
    addressMatcher([text]);
    return text;
  } catch {
    throw new InvalidArgumentError("Give an IP address, or a range such as 10.0.0.0/8.");
  }
}
