import { type Command, InvalidArgumentError, Option } from "commander";
import { flagOf, LIMIT_NAMES, LIMITS } from "../engine/limits.js";
import type { PortRange } from "../engine/workspaces/dedicated-ports.js";
import { DEFAULT_DRAIN_MS } from "../options.js";

/** A flag that can also be set in the environment: `--http-port` as `STUBWIRE_HTTP_PORT`. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  return option.env(variableFor(`--${option.name()}`));
}

function variableFor(flagName: string): string {
  return `STUBWIRE_${flagName.slice(2).toUpperCase().replaceAll("-", "_")}`;
}

/** A flag that takes no value. In the environment it is on for 1, true and yes, and off for 0, false and no. */
export function addSwitch(command: Command, name: string, description: string): Command {
  const option = new Option(name, `${description} (env: ${variableFor(name)})`);
  return command.addOption(option).hook("preAction", () => {
    const text = process.env[variableFor(name)] ?? "";
    if (/^(1|true|yes)$/i.test(text)) command.setOptionValue(option.attributeName(), true);
    else if (!/^(0|false|no|)$/i.test(text)) command.error(`${variableFor(name)} must be true or false`);
  });
}

function portRange(text: string): PortRange {
  const [first = 0, last = first, ...rest] = text.split("-").map(port);
  if (first > 0 && first <= last && rest.length === 0) return { first, last };
  throw new InvalidArgumentError("Give a range of ports, such as 50100-50199.");
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a port from 0 to 65535.");
}

const BYTE_UNITS: Record<string, number> = { "": 1, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

function byteCount(text: string): number {
  const [, digits, unit = ""] = /^(\d+) ?([KMG]iB)?$/i.exec(text) ?? [];
  const bytes = Number(digits) * (BYTE_UNITS[unit.toLowerCase()] as number);
  if (bytes > 0) return bytes;
  throw new InvalidArgumentError("Give a size such as 65536, 64KiB or 16MiB.");
}

function wholeNumberFrom(minimum: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= minimum) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${minimum}.`);
  };
}

export function httpUrl(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give a URL that starts with http:// or https://.");
}

function hostAndPort(text: string): string {
  if (/^([\w.-]+|\[[\da-f:.]+\]):\d{1,5}$/i.test(text)) return text;
  throw new InvalidArgumentError("Give a host and a port, such as mocks.example.com:443.");
}

function nonEmpty(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("It must not be empty.");
}

export function addServerFlags(
  command: Command,
  defaults: { httpPort: number; grpcPort: number; db: string },
): Command {
  const flags = [
    flag("--host <address>", "the address to listen on").argParser(nonEmpty).default("127.0.0.1"),
    flag("--http-port <port>", "the control API's port; 0 picks a free one").argParser(port).default(defaults.httpPort),
    flag("--grpc-port <port>", "the gRPC port; 0 picks a free one").argParser(port).default(defaults.grpcPort),
    flag("--db <path>", "a SQLite file, or :memory:").argParser(nonEmpty).default(defaults.db),
    flag("--public-http-url <url>", "the HTTP address that replies give").argParser(httpUrl),
    flag("--public-grpc-endpoint <host:port>", "the gRPC address that replies give").argParser(hostAndPort),
    flag("--workspace-ports <first-last>", "the range that dedicated ports come from").argParser(portRange),
    flag("--tls-cert <file>", "a PEM certificate chain; TLS and plaintext then share the gRPC ports"),
    flag("--tls-key <file>", "its PEM private key"),
    flag("--tls-client-ca <file>", "demand client certificates signed by this authority; implies --tls-only"),
    flag("--drain-ms <ms>", "how long to wait for open calls when stopping")
      .argParser(wholeNumberFrom(0))
      .default(DEFAULT_DRAIN_MS),
    ...LIMIT_NAMES.map((name) => {
      const { unit, of, default: value } = LIMITS[name];
      return flag(`${flagOf(name)} <n>`, `the most ${unit} of ${of}`)
        .argParser(unit === "bytes" ? byteCount : wholeNumberFrom(1))
        .default(value)
        .helpGroup("Limits:");
    }),
  ];
  for (const option of flags) command.addOption(option);
  return addSwitch(command, "--tls-only", "refuse plaintext on the gRPC ports");
}
