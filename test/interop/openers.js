// The example at the top of each page of the manual, run as a reader would paste it.
import { mkdirSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { freePorts } from "../hosting/ports.js";
import { folderWith } from "../support/folder.js";
import { builtCli, repoRoot } from "../support/process.js";
import { grpcurlFolder } from "./client-paths.js";
import { shell, stdoutOf } from "./clients.js";
import { codeBlocks } from "./markdown.js";

/** The ports on which an example may start a server of its own. */
const OWN_PORTS = [9051, 9080, 9090];

/** A page's first two code blocks, which must come before its first section: commands, and what they print. */
export function openerOf(markdown) {
  const [commands, output] = codeBlocks(markdown.split(/^## /m)[0]);
  if (commands?.language !== "sh" || !["json", "text"].includes(output?.language))
    throw new Error("A page must open with an sh block, and then its output as a json or text block");
  return { commands: commands.text, output: output.text };
}

/** Matches the whole of an output as a page shows it, where `…` stands for any text on one line. */
export function patternOf(shown) {
  const literals = shown.split("…").map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${literals.join(".+")}$`);
}

/** A project with this checkout installed as its `stubwire`. */
function project() {
  const folder = folderWith();
  const bin = join(folder, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(repoRoot, join(folder, "node_modules/stubwire"));
  symlinkSync(builtCli.at(-1), join(bin, "stubwire"));
  return { folder, bin };
}

/** Runs commands in a fresh shell, with only their ports changed, and gives all that they print. */
export async function paste(commands, { httpUrl, grpcEndpoint }) {
  const portOf = (address) => address.split(":").at(-1);
  const free = await freePorts(OWN_PORTS.length);
  const ports = {
    8080: portOf(httpUrl),
    50051: portOf(grpcEndpoint),
    ...Object.fromEntries(OWN_PORTS.map((port, index) => [port, free[index]])),
  };
  const { folder, bin } = project();
  const script = [
    "exec 2>&1",
    // An example that fails halfway must not leave its server running.
    "trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT",
    commands.replace(/(?<=localhost:|-port )\d+/g, (port) => {
      if (port in ports) return ports[port];
      throw new Error(`An example may use only the ports ${Object.keys(ports).join(", ")}, not ${port}`);
    }),
  ].join("\n");
  const env = { PATH: [bin, grpcurlFolder(), process.env.PATH].join(delimiter), TMPDIR: folder, NO_COLOR: "1" };
  return stdoutOf(await shell(script, { cwd: folder, env })).trim();
}
