#!/usr/bin/env node
import { Command, type Option } from "commander";
import { StubwireError } from "../base/errors.js";
import { VERSION } from "../base/package-files.js";
import { printableLines } from "../base/wording.js";
import { FOREIGN_FORMATS } from "../convert/formats.js";
import { ApiError } from "../sdk/errors.js";
import { httpUrl, wholeNumberFrom } from "./flag-values.js";
import { addFlags, fileFlags, flag, limitFlags, onWorkspace, remoteFlags, schemaFlags, serverFlags } from "./flags.js";
import { withExamples, withHelpFlag } from "./help.js";
import { usageError } from "./usage-errors.js";

const program = new Command("stubwire")
  .description("A dynamic gRPC mock server.")
  .version(VERSION)
  .enablePositionalOptions();

function explainingErrors(command: Command): Command {
  return command.configureOutput({ outputError: (text, write) => write(usageError(command, text)) });
}

withExamples(explainingErrors(program));

const MAX_WORKERS = 64;
const WORKSPACE_HELP = "the workspace's id; else STUBWIRE_WORKSPACE_ID, else default";

// Each command loads its code when it runs, so that none pays for the others.
function command(name: string, description: string, flags: readonly Option[]): Command {
  const added = withExamples(explainingErrors(program.command(name).description(description)));
  return withHelpFlag(addFlags(added, flags));
}

command("serve", "start the server", [
  ...serverFlags({ httpPort: 8080, grpcPort: 50051, db: "./stubwire.db" }),
  flag("--workers <n>", "serve from this many processes, to use more cores")
    .argParser(wholeNumberFrom(1, MAX_WORKERS))
    .default(1)
    .helpGroup("Hosting:"),
  flag("--stop-with-stdin", "stop when standard input ends, as it does when the parent process dies").helpGroup(
    "Hosting:",
  ),
]).action(async (options) => (await import("./serve.js")).serve(options));

const OWN_SERVER_ONLY = serverFlags({ httpPort: 0, grpcPort: 0, db: "" })
  .map((option) => option.attributeName())
  .filter((name) => !/^(mocks|proto|protoPath|checkRequests|adminToken|max[A-Z].*)$/.test(name));

command("run", "run a command beside a throwaway server, and exit with its code", [
  flag("--strict", "fail the run if a call matches no mock").helpGroup("Common flags:"),
  flag("--server <url>", "use a fresh workspace on this server instead of starting one")
    .argParser(httpUrl)
    .conflicts(OWN_SERVER_ONLY)
    .helpGroup("On a shared server:"),
  flag("--dedicated-port", "with --server, ask for a port where calls need no workspace-id").helpGroup(
    "On a shared server:",
  ),
  ...serverFlags({ httpPort: 0, grpcPort: 0, db: ":memory:" }),
])
  .usage("[options] -- <command...>")
  .argument("<command...>")
  .passThroughOptions()
  .action(async (commandLine, options) => {
    process.exitCode = await (await import("./run.js")).run(commandLine, options);
  });

command("validate", "check mock and schema files without serving them", [...fileFlags(), ...limitFlags()])
  .argument("[paths...]", "more mock files or folders")
  .action(async (paths, options) => {
    process.exitCode = await (await import("./validate.js")).validateFiles(paths, options);
  });

command("tail", "follow a workspace's log", [
  ...remoteFlags(),
  flag("--json", "print each finished call as a line of JSON"),
  flag("--method <method>", "only calls of this method"),
  flag("--unmatched", "only calls that no mock took"),
  flag("-n, --lines <n>", "begin with this many earlier calls").argParser(wholeNumberFrom(0)).default(10),
])
  .argument("[workspace]", WORKSPACE_HELP)
  .action((given, options) => onWorkspace(given, async (id) => (await import("./tail.js")).tail(id, options)));

command("types", "write TypeScript interfaces for a workspace's services, or for those in files", [
  ...remoteFlags(),
  ...fileFlags(),
  flag("-o, --out <file>", "write here instead of to standard output"),
])
  .argument("[workspace]", WORKSPACE_HELP)
  .action((given, options) =>
    onWorkspace(given, async (id) => (await import("./write-types.js")).writeTypes(id, options)),
  );

command("convert", "write GripMock or WireMock stubs as a Stubwire mock file", [
  flag("--from <format>", "whose stubs they are").choices(FOREIGN_FORMATS).makeOptionMandatory(),
  flag("--global-templating", "WireMock ran with --global-response-templating, so every stub is a template"),
  ...schemaFlags(),
  flag("-o, --out <file>", "write here, as JSON or YAML by its name, instead of to standard output"),
])
  .argument("<paths...>", "files or folders of stubs")
  .action(async (paths, options) => {
    process.exitCode = await (await import("./convert.js")).convert(paths, options);
  });

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StubwireError || error instanceof ApiError)) throw error;
  // Editors and CI systems link a line that begins with its file.
  console.error(printableLines(error.code === "invalid_file" ? error.message : `stubwire: ${error.message}`));
  process.exitCode = 1;
}
