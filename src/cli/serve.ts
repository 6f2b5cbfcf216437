import { pino } from "pino";
import { type ErrorReporter, StubwireError } from "../base/errors.js";
import { WORKER_OF } from "../base/memory.js";
import { shellQuote } from "../base/shell-quote.js";
import { printableLines } from "../base/wording.js";
import type { LoadListener } from "../files/default-workspace.js";
import { printLoad } from "../files/warnings.js";
import { tlsModeOf } from "../net/tls.js";
import type { RunningServer } from "../server.js";
import type { ServerOptions } from "../server-options.js";
import { describeEmulation, reportsOf } from "./emulation-report.js";
import { tuneV8 } from "./tune-v8.js";

interface ServeOptions extends ServerOptions {
  readonly workers: number;
  readonly stopWithStdin?: boolean;
}

/** Runs a server until a signal stops it. */
export async function serve(options: ServeOptions): Promise<void> {
  tuneV8();
  const logger = pino({ base: undefined, hooks: { streamWrite: printableLines } });
  const report: ErrorReporter = (error, doing) => logger.error({ error: forLog(error) }, `failed while ${doing}`);
  const signalled = new Promise<void>((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => resolve());
  });
  if (process.env[WORKER_OF]) return (await import("../workers/worker.js")).serveAsWorker(options, report, signalled);
  const stopRequested = new Promise<void>((resolve) => {
    signalled.then(resolve);
    if (options.stopWithStdin) process.stdin.on("end", resolve).on("error", () => resolve());
  });
  const forPeople = process.stdout.isTTY;
  const onLoad: LoadListener = (outcome) => {
    if (forPeople) printLoad(outcome);
    if ("problem" in outcome) {
      if (forPeople) console.log("The last good files stay.");
      else logger.error(outcome, "not reloaded; the last good files stay");
      return;
    }
    const { isFirst, mocks, warnings, emulated } = outcome;
    if (!forPeople) for (const { message, file } of warnings) logger.warn({ file }, message);
    const reports = isFirst ? reportsOf(emulated) : [];
    if (!forPeople) for (const each of reports) logger.info(each, "emulation");
    else if (reports.length > 0) console.log(printableLines(describeEmulation(reports)));
    if (isFirst) return;
    if (forPeople) console.log(`Reloaded: ${mocks} mocks.`);
    else logger.info({ mocks }, "reloaded");
  };
  const launch =
    options.workers > 1
      ? (await import("../workers/primary.js")).launchWorkers
      : (await import("../server.js")).launchServer;
  const server = await launch(options, report, onLoad);
  if (forPeople) console.log(welcome(server, options));
  else
    logger.info(
      { http_url: server.httpUrl, grpc_endpoint: server.grpcEndpoint, onc_endpoint: server.oncEndpoint },
      "listening",
    );
  // Not before: a start that fails must not be kept alive by it.
  if (options.stopWithStdin) process.stdin.resume();
  await stopRequested;
  if (options.stopWithStdin) process.stdin.destroy();
  await server.close();
}

/** Only the stack, since an error's other properties can hold rows and headers; and no workspace id, which is a key. */
function forLog(error: unknown): string {
  const text = error instanceof StubwireError ? error.message : String((error as Error)?.stack ?? error);
  return text.replace(/ws-[a-z0-9]{26}/g, "ws-…");
}

function welcome({ httpUrl, grpcEndpoint, oncEndpoint }: RunningServer, options: ServerOptions): string {
  const firstStep =
    options.mocks || options.proto
      ? `List the services from your files:\n\n  grpcurl ${grpcurlFlags(options)}${shellQuote(grpcEndpoint)} list`
      : `Create a workspace:\n\n  curl -X POST ${options.adminToken ? '-H "Authorization: Bearer $STUBWIRE_ADMIN_TOKEN" ' : ""}${shellQuote(`${httpUrl}/api/v1/workspaces`)}`;
  return `Stubwire is ready.

  HTTP  ${httpUrl}  (reference: ${httpUrl}/docs)
  gRPC  ${grpcEndpoint}${oncEndpoint ? `\n  ONC   ${oncEndpoint}` : ""}

${firstStep}
`;
}

/** The certificate may well be self-signed, or not for a loopback address. */
function grpcurlFlags(options: ServerOptions): string {
  if (tlsModeOf(options) !== "required") return "-plaintext ";
  return options.tlsClientCa ? "-insecure -cert CLIENT.pem -key CLIENT.key " : "-insecure ";
}
