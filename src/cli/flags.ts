import { type Command, Option } from "commander";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { flagOf, LIMIT_NAMES, LIMITS } from "../base/limits.js";
import { DEFAULT_DRAIN_MS } from "../net/listen.js";
import { ApiError } from "../sdk/errors.js";
import {
  addressRange,
  byteCount,
  hostAndPort,
  httpUrl,
  nonEmpty,
  origin,
  port,
  portRange,
  wholeNumberFrom,
} from "./flag-values.js";

/** A flag that can also be set in the environment: `--http-port` as `STUBWIRE_HTTP_PORT`. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  return option.env(`STUBWIRE_${option.name().toUpperCase().replaceAll("-", "_")}`);
}

/** A flag that may be given several times. In the environment, commas separate its values. */
function repeatable(syntax: string, description: string, read: (text: string) => string = nonEmpty): Option {
  const option = flag(syntax, `${description} (repeatable)`);
  return option.argParser((text: string, earlier: string[] = []) => {
    const values = text === process.env[option.envVar as string] ? text.split(",").map((part) => part.trim()) : [text];
    return [...earlier, ...values.map(read)];
  });
}

export function addFlags(command: Command, flags: readonly Option[]): Command {
  for (const option of flags) command.addOption(option);
  // Commander would take a switch's variable as "on" whatever it says.
  return command.hook("preAction", () => {
    for (const option of flags.filter((each) => each.isBoolean())) {
      if (command.getOptionValueSource(option.attributeName()) !== "env") continue;
      const text = process.env[option.envVar as string] ?? "";
      if (!/^(1|true|yes|0|false|no|)$/i.test(text)) command.error(`${option.envVar} must be true or false`);
      command.setOptionValue(option.attributeName(), /^(1|true|yes)$/i.test(text));
    }
  });
}

export const schemaFlags = (): Option[] => [
  repeatable("--proto <path>", "a .proto or .x file, a descriptor set, a buf.yaml, or a folder with any of them"),
  repeatable("-I, --proto-path <folder>", "a folder that is searched for imports only"),
];

export const fileFlags = (): Option[] => [
  repeatable("--mocks <path>", "a JSON or YAML file of mocks, or a folder of them"),
  ...schemaFlags(),
];

const sizeText = (bytes: number): string => (bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20}MiB` : `${bytes / 1024}KiB`);

export const limitFlags = (): Option[] =>
  LIMIT_NAMES.map((name) => {
    const { unit, bounds, default: value } = LIMITS[name];
    const placeholder = unit === "bytes" ? "size" : unit === "ms" || unit === "hours" ? unit : "n";
    return flag(`${flagOf(name)} <${placeholder}>`, bounds)
      .argParser(unit === "bytes" ? byteCount : wholeNumberFrom(1))
      .default(value, unit === "bytes" ? sizeText(value) : undefined)
      .helpGroup("Limits:");
  });

/** Lists flags under a heading in `--help`. The headings come in the order of their first flags. */
const inGroup = (heading: string, flags: readonly Option[]): Option[] =>
  flags.map((option) => option.helpGroup(heading));

export const serverFlags = (defaults: { httpPort: number; grpcPort: number; db: string }): Option[] => [
  ...inGroup("Common flags:", [
    ...fileFlags(),
    flag("--generate", "make up a reply for every method that has a schema and no mocks"),
    flag("--emulate", "answer Create, Get, List, Update and Delete from data, for every service with a schema"),
    flag("--mock-header", "name the mock that answered in each reply's headers"),
    flag("--check-requests", "refuse requests that break the buf.validate rules of their schema"),
    flag("--watch", "reload --mocks and --proto when they change"),
    flag("--grpc-port <port>", "the gRPC port; 0 picks a free one").argParser(port).default(defaults.grpcPort),
    flag("--http-port <port>", "the port of the control API and the dashboard; 0 picks a free one")
      .argParser(port)
      .default(defaults.httpPort),
    flag("--host <address>", "the address to listen on").argParser(nonEmpty).default("127.0.0.1"),
    flag("--db <location>", "a SQLite file, :memory:, or a postgres:// URL").argParser(nonEmpty).default(defaults.db),
  ]),
  ...inGroup("Access:", [
    flag(
      "--admin-token <token>",
      "require this token to create or list workspaces, to control the workspace default, and to read metrics",
    ).argParser(nonEmpty),
    repeatable(
      "--cors-origin <origin>",
      "a web origin whose pages may use the control API and call the workspace default",
      origin,
    ),
    repeatable("--allow-upstream <host:port>", "a real service that proxy mocks may call", hostAndPort),
  ]),
  ...inGroup("ONC RPC:", [
    flag(
      "--onc-port <port>",
      "serve the programs of --proto and --mocks here, on TCP and UDP; 0 picks a free port",
    ).argParser(port),
    flag("--onc-udp", "answer UDP even when --host is not a loopback address"),
  ]),
  ...inGroup("TLS:", [
    flag("--tls-cert <file>", "a PEM certificate chain; TLS and plaintext then share every port"),
    flag("--tls-key <file>", "the certificate's PEM private key"),
    flag("--tls-client-ca <file>", "require client certificates signed by this authority; implies --tls-only"),
    flag("--tls-only", "refuse plaintext on the gRPC ports, and plaintext gRPC on the HTTP port"),
  ]),
  ...inGroup("Hosting:", [
    flag("--public-http-url <url>", "the HTTP address that the control API tells clients to use").argParser(httpUrl),
    flag("--public-grpc-endpoint <host:port>", "the gRPC address that the control API tells clients to use").argParser(
      hostAndPort,
    ),
    flag("--public-grpc-tls", "tell clients to use TLS at that address, where a proxy provides it"),
    repeatable("--trust-proxy <address[/bits]>", "a proxy whose X-Forwarded- headers are trusted", addressRange),
    flag("--workspace-ports <first-last>", "the range that dedicated ports come from").argParser(portRange),
    flag("--drain-delay-ms <ms>", "how long to go on serving, with /readyz failing, before stopping").argParser(
      wholeNumberFrom(0),
    ),
    flag("--drain-ms <ms>", "how long to wait for open calls when stopping")
      .argParser(wholeNumberFrom(0))
      .default(DEFAULT_DRAIN_MS),
  ]),
  ...limitFlags(),
];

/** For commands that read a workspace on a running server. Under `stubwire run`, the defaults are that run's. */
export interface RemoteOptions {
  readonly server: string;
  readonly adminToken?: string;
}

export const remoteFlags = (): Option[] => [
  flag("--server <url>", "the server's HTTP address")
    .argParser(httpUrl)
    .default(process.env.STUBWIRE_HTTP_URL ?? "http://127.0.0.1:8080"),
  flag("--admin-token <token>", "the server's admin token").argParser(nonEmpty),
];

/** Runs a command on the workspace that is named, or else on `default`, which a server need not have. */
export async function onWorkspace(given: string | undefined, action: (id: string) => Promise<void>): Promise<void> {
  const named = given || process.env.STUBWIRE_WORKSPACE_ID;
  try {
    await action(named || DEFAULT_WORKSPACE_ID);
  } catch (error) {
    if (named || !(error instanceof ApiError) || error.code !== "workspace_not_found") throw error;
    const message =
      "No workspace was named: give its id as an argument, or in STUBWIRE_WORKSPACE_ID. " +
      "Only a server with --mocks or --proto has the workspace default.";
    throw new ApiError(message, error.code);
  }
}
