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
  repeatable("--proto <path>", "a .proto file, a descriptor set, a buf.yaml, or a folder with any of them"),
  repeatable("-I, --proto-path <folder>", "a folder that is searched for imports only"),
];

export const fileFlags = (): Option[] => [
  repeatable("--mocks <path>", "a JSON or YAML file of mocks, or a folder of them"),
  ...schemaFlags(),
];

export const limitFlags = (): Option[] =>
  LIMIT_NAMES.map((name) => {
    const { unit, of, default: value } = LIMITS[name];
    return flag(`${flagOf(name)} <n>`, `the most ${unit} of ${of}`)
      .argParser(unit === "bytes" ? byteCount : wholeNumberFrom(1))
      .default(value)
      .helpGroup("Limits:");
  });

export const serverFlags = (defaults: { httpPort: number; grpcPort: number; db: string }): Option[] => [
  flag("--host <address>", "the address to listen on").argParser(nonEmpty).default("127.0.0.1"),
  flag("--http-port <port>", "the control API's port; 0 picks a free one").argParser(port).default(defaults.httpPort),
  flag("--grpc-port <port>", "the gRPC port; 0 picks a free one").argParser(port).default(defaults.grpcPort),
  flag("--db <location>", "a SQLite file, :memory:, or a postgres:// URL").argParser(nonEmpty).default(defaults.db),
  ...fileFlags(),
  flag("--watch", "reload --mocks and --proto when they change"),
  flag("--generate", "make up a reply for every method that has a schema and no mocks"),
  repeatable("--allow-upstream <host:port>", "a target that proxy mocks may dial", hostAndPort),
  flag("--public-http-url <url>", "the HTTP address that replies give").argParser(httpUrl),
  flag("--public-grpc-endpoint <host:port>", "the gRPC address that replies give").argParser(hostAndPort),
  flag("--public-grpc-tls", "say in replies that a proxy puts TLS in front of that address"),
  flag(
    "--admin-token <token>",
    "demand it to create or list workspaces, to control default, and to read metrics",
  ).argParser(nonEmpty),
  repeatable("--cors-origin <origin>", "a foreign origin that may use the control API and call default", origin),
  repeatable("--trust-proxy <address[/bits]>", "a proxy whose X-Forwarded- headers are believed", addressRange),
  flag("--workspace-ports <first-last>", "the range that dedicated ports come from").argParser(portRange),
  flag("--tls-cert <file>", "a PEM certificate chain; TLS and plaintext then share the gRPC ports"),
  flag("--tls-key <file>", "its PEM private key"),
  flag("--tls-client-ca <file>", "demand client certificates signed by this authority; implies --tls-only"),
  flag("--tls-only", "refuse plaintext on the gRPC ports"),
  flag("--drain-delay-ms <ms>", "how long to go on serving, with /readyz failing, before stopping").argParser(
    wholeNumberFrom(0),
  ),
  flag("--drain-ms <ms>", "how long to wait for open calls when stopping")
    .argParser(wholeNumberFrom(0))
    .default(DEFAULT_DRAIN_MS),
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
