import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { invalid, messageOf } from "../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { resolveLimits } from "../base/limits.js";
import { printable } from "../base/wording.js";
import { printLoad, printWarnings } from "../files/warnings.js";
import type { WorkspaceInfo } from "../sdk/api.generated.js";
import { ControlClient, workspacePath } from "../sdk/control-client.js";
import type { ServerOptions } from "../server-options.js";
import { followMisses, Misses, reportOf, watchMocks } from "./run-report.js";
import { spawnCommand } from "./spawn-command.js";

export interface RunOptions extends ServerOptions {
  readonly server?: string;
  readonly dedicatedPort?: boolean;
  readonly strict?: boolean;
}

interface Stage {
  readonly control: ControlClient;
  readonly workspace: WorkspaceInfo;
  /** Gives every call that no mock took. Throws if some may be unknown. */
  finishCounting(): Promise<Misses>;
  close(): Promise<void>;
}

const FORWARDED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
const exitCodeFor = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Runs a command beside a workspace that lasts as long as it does, and gives the code to exit with. */
export async function run([command = "", ...args]: readonly string[], options: RunOptions): Promise<number> {
  if (command === "") throw invalid("The command to run is empty");
  if (options.dedicatedPort && !options.server)
    throw invalid("--dedicated-port is for --server; on the run's own server, calls need no header");
  let child: ChildProcess | undefined;
  let earlySignal: NodeJS.Signals | undefined;
  for (const signal of FORWARDED_SIGNALS) {
    process.on(signal, () => {
      if (!child) earlySignal = signal;
      // A terminal has sent its Ctrl-C to the command too, and a second one often means "skip the clean-up".
      else if (signal !== "SIGINT" || !process.stdin.isTTY) child.kill(signal);
    });
  }

  const stage = await (options.server ? onSharedServer(options.server, options) : onOwnServer(options));
  try {
    const { control, workspace } = stage;
    const unusedMocks = await watchMocks(control, workspace.workspace_id);
    const env = {
      ...process.env,
      STUBWIRE_GRPC_ENDPOINT: workspace.grpc_endpoint,
      STUBWIRE_ONC_ENDPOINT: workspace.onc_endpoint,
      STUBWIRE_HTTP_URL: control.url,
      STUBWIRE_WORKSPACE_ID: workspace.workspace_id,
    };
    child = earlySignal ? undefined : spawnCommand(command, args, { stdio: "inherit", env });
    const code = child ? await exitCodeOf(child, command) : exitCodeFor(earlySignal as NodeJS.Signals);
    let isClean = false;
    try {
      const [misses, unused] = await Promise.all([stage.finishCounting(), unusedMocks()]);
      process.stderr.write(reportOf(misses, unused));
      isClean = misses.count === 0;
    } catch (error) {
      console.error(`stubwire: cannot report on the calls: ${printable(messageOf(error))}`);
    }
    return code === 0 && options.strict && !isClean ? 1 : code;
  } finally {
    await stage.close().catch((error) => console.error(`stubwire: cannot clean up: ${printable(messageOf(error))}`));
  }
}

async function exitCodeOf(child: ChildProcess, command: string): Promise<number> {
  try {
    const [code, signal] = await once(child, "exit");
    return code ?? exitCodeFor(signal);
  } catch (error) {
    const notFound = (error as NodeJS.ErrnoException).code === "ENOENT";
    console.error(
      `stubwire: cannot run ${printable(`${command}: ${notFound ? "command not found" : messageOf(error)}`)}`,
    );
    return notFound ? 127 : 126;
  }
}

async function onOwnServer(options: RunOptions): Promise<Stage> {
  const { launchServer } = await import("../server.js");
  const misses = new Misses();
  const running = await launchServer(
    { ...options, mocks: options.mocks ?? [], drainMs: 0 },
    (error, doing) => console.error(`stubwire: failed while ${doing}:`, error),
    printLoad,
    (record) => misses.noteRecord(record),
  );
  const control = new ControlClient(running.httpUrl, options.adminToken);
  return {
    control,
    workspace: await control.send("GET", workspacePath(DEFAULT_WORKSPACE_ID)),
    finishCounting: async () =>
      misses.add("The call named a workspace that does not exist", running.metrics.unroutedCalls),
    close: running.close,
  };
}

async function onSharedServer(url: string, options: RunOptions): Promise<Stage> {
  const [{ loadFiles }, { hasFormat2Mock, writeMockDocument }, { writeSeedData }] = await Promise.all([
    import("../files/load-files.js"),
    import("../files/mock-document.js"),
    import("../files/seed-data.js"),
  ]);
  // Checked here first, where an error can name its file and line.
  const { bundle, change, data, warnings } = await loadFiles(options, resolveLimits(options));
  printWarnings(warnings);
  const control = new ControlClient(url, options.adminToken);
  const workspace = await control.send<WorkspaceInfo>("POST", "/api/v1/workspaces", {
    name: "stubwire run",
    dedicated_port: options.dedicatedPort,
    // An older server refuses the key, whatever its value.
    check_requests: options.checkRequests || undefined,
  });
  const path = workspacePath(workspace.workspace_id);
  const close = (): Promise<void> => control.send("DELETE", path);
  try {
    const document = writeMockDocument(bundle, data.size > 0 || hasFormat2Mock(change.added));
    await control.send("POST", `${path}/import`, { ...document, data: writeSeedData(data) });
    return { control, workspace, finishCounting: await followMisses(control, workspace.workspace_id), close };
  } catch (error) {
    await close();
    throw error;
  }
}
