import type { Command } from "commander";
import { printable } from "../base/wording.js";

/** Flags from other tools, with what is meant here. The first whose flags the command has is given. */
const HABITS: readonly [typed: RegExp, meant: string][] = [
  [/^(p|ports?|listen|addr(ess)?)$/, "--grpc-port for calls, or --http-port for the control API"],
  [/^(admin|api|web|rest)-port$/, "--http-port"],
  [/^(bind(-address)?|(grpc|admin|http)-(listen|host))$/, "--host"],
  [/^(p|(http-|grpc-)?port|host|url|addr(ess)?|endpoint)$/, "--server, which takes the server's HTTP URL"],
  [/^(s|stubs?|root-dir|mappings)$/, "--mocks"],
  [/^(i|proto-path|imports?|import-path|includes?)$/, "--proto-path"],
  [/^(protoset|descriptor(s|-set(-in)?)?|schemas?|proto-(dir|files?))$/, "--proto"],
  [/^(https-port|https-keystore|tls|cert)$/, "--tls-cert and --tls-key"],
  [/^(output|\w+-out)$/, "--out"],
];

/** Commander's complaint as one line, with the likely cause where it knows none. */
export function usageError(command: Command, text: string): string {
  const message = text.trim().replace(/^error: /, "");
  const hint = hintFor(command, message);
  const line = hint ? `${message.split("\n", 1)[0]} (${hint})` : message.replaceAll("\n", " ");
  return `stubwire: ${printable(line)}\n`;
}

function hintFor(command: Command, message: string): string | undefined {
  const has = (flag: string): boolean => command.options.some(({ long }) => long === flag);
  if (message.startsWith("too many arguments") && command.name() === "serve")
    return "Give schemas with --proto and mocks with --mocks, once for each path.";
  const typed = /^unknown option '--?([\w-]+)/.exec(message)?.[1]?.replaceAll("_", "-");
  if (typed === undefined) return undefined;
  if (/^(w|workspace(-id)?)$/.test(typed) && command.registeredArguments[0]?.name() === "workspace")
    return `Give the workspace's id as an argument: stubwire ${command.name()} WORKSPACE_ID`;
  const habit = HABITS.find(([pattern, meant]) => pattern.test(typed) && meant.match(/--[\w-]+/g)?.every(has));
  return habit && `Did you mean ${habit[1]}?`;
}
