import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type ErrorReporter, StubwireError } from "./base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "./base/ids.js";
import { type LimitName, resolveLimits } from "./base/limits.js";
import { Code } from "./base/status.js";
import type { Tally } from "./base/tally.js";
import { buildControlApp, type ControlApp } from "./control/app.js";
import { Metrics, servingGauges } from "./control/metrics.js";
import { ALONE, type Crew } from "./crew.js";
import { callSender } from "./engine/actions/send-into-call.js";
import { broadcaster } from "./engine/calls/broadcast.js";
import { CallServer } from "./engine/calls/call-server.js";
import type { CallRecord } from "./engine/log/call-record.js";
import { forwarder } from "./engine/proxy/forward.js";
import type { Baseline } from "./engine/workspaces/baseline.js";
import { DedicatedPorts, type PortListener } from "./engine/workspaces/dedicated-ports.js";
import { Workspaces } from "./engine/workspaces/workspaces.js";
import type { DefaultWorkspace, LoadListener } from "./files/default-workspace.js";
import { AllowedUpstreams } from "./grpc/upstreams.js";
import { ConnectionGate } from "./net/connection-gate.js";
import { addressMatcher } from "./net/ip-addresses.js";
import { DEFAULT_DRAIN_MS } from "./net/listen.js";
import { tlsCredentials } from "./net/tls.js";
import type { OncPorts } from "./onc/wire/onc-ports.js";
import { Ports } from "./ports/ports.js";
import { RequestRouter } from "./ports/request-router.js";
import { EMPTY_CATALOG } from "./protocols/registry.js";
import { REFLECTION_METHODS } from "./reflection/reflection-service.js";
import { type Addresses, addressesOf, hasFiles, type ServerOptions } from "./server-options.js";
import { openStorage } from "./store/open-storage.js";
import { SqlBaselineStore } from "./store/sql-baseline-store.js";
import { SqlCallLog } from "./store/sql-call-log.js";
import { SqlStateStore } from "./store/sql-state-store.js";
import { SqlWorkspaceStore } from "./store/sql-workspace-store.js";

export interface RunningServer extends Addresses {
  readonly metrics: Metrics;
  /** Lets open calls finish, writes the log out, and frees everything. */
  close(): Promise<void>;
}

const SHUTTING_DOWN = { code: Code.UNAVAILABLE, message: "The server is shutting down" };
const LAST_WORDS_MS = 200;

/** The one place where the parts are wired together. */
export async function launchServer(
  options: ServerOptions,
  onError: ErrorReporter,
  onLoad: LoadListener = () => {},
  onUnmatched?: (record: CallRecord) => void,
  crew: Crew = ALONE,
): Promise<RunningServer> {
  const { host, emulate: emulates = false } = options;
  const limits = resolveLimits(options);
  const credentials = tlsCredentials(options);
  const hasDefault = hasFiles(options);
  const metrics = new Metrics();
  const report: ErrorReporter = (error, doing) => {
    metrics.errors++;
    onError(error, doing);
  };
  const tally = (name: LimitName): Tally => crew.tally(limits, name);
  const isTrustedProxy = addressMatcher(options.trustProxy ?? []);
  const gate = new ConnectionGate(limits, tally("maxConnections"), tally("maxClientConnections"), isTrustedProxy);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);

  const upstreams = new AllowedUpstreams(options.allowUpstream ?? [], limits);

  // From here on, whatever can fail belongs in the `try` below, which releases the database.
  const storage = await openStorage(options.db, report, crew.siblings);
  const { database, peers } = storage;
  const log = new SqlCallLog(database, peers, limits, report);
  const states = new SqlStateStore(database);
  const store = new SqlWorkspaceStore(database);
  const dedicated: PortListener = {
    async open(wanted, owner, key, isNew) {
      const port = isNew ? await crew.newPort(wanted) : wanted;
      const flag = "--workspace-ports";
      return key === "oncPort" ? openOncPort(port, owner, flag, isNew) : listeners.open(port, { owner }, flag);
    },
    close(port) {
      listeners.close(port);
      oncPorts?.close(port);
    },
  };
  const ports = new DedicatedPorts(dedicated, options.workspacePorts, store, limits, report);
  const workspaces = new Workspaces({
    upstreams,
    store,
    ports,
    peers,
    limits,
    report,
    emptyCatalog: EMPTY_CATALOG,
    onRelease: ({ id }) => log.writer.forget(id),
  });
  const checksRequests = options.checkRequests ?? false;
  const calls = new CallServer({
    forward: forwarder(upstreams),
    readAside: async (...job) => (await import("./read-aside/read-aside.js")).readAside(...job),
    onUnmatched,
    generatesReplies: options.generate ?? false,
    emulates,
    namesMock: options.mockHeader ?? false,
    broadcast: broadcaster(workspaces, peers, limits),
    checksRequests,
    workspaces,
    log,
    states,
    limits,
    metrics,
    report,
    catalog: EMPTY_CATALOG,
    openCalls: tally("maxOpenCalls"),
    builtins: REFLECTION_METHODS,
  });

  let grpcPort = 0;
  let defaultOncPort: number | null = null;
  let oncPorts: OncPorts | undefined;
  let files: DefaultWorkspace | undefined;
  let watching: Promise<void> | undefined;
  let closing: Promise<void> | undefined;
  const control = buildControl();
  const router = new RequestRouter({ calls, control, options, limits, report });
  const listeners = new Ports(router, { options, credentials, gate, limits });

  async function openOncPort(port: number, owner: string, flag: string, isNew: boolean): Promise<number> {
    const { OncPorts } = await import("./onc/wire/onc-ports.js");
    oncPorts ??= new OncPorts({
      calls,
      workspaces,
      gate,
      limits,
      host,
      forcesUdp: options.oncUdp ?? false,
    });
    return oncPorts.open(port, owner, flag, !isNew && crew.siblings !== undefined);
  }

  async function shutDown(delayMs = 0): Promise<void> {
    // Time for a load balancer to see that /readyz fails.
    await sleep(delayMs);
    stopping.abort();
    await Promise.all([watching, ports.stop()]);
    const drained = Promise.all([listeners.drain(), oncPorts?.drain(), control.close()]);
    const drainFor = (ms: number): Promise<unknown> => Promise.race([drained, sleep(ms, undefined, { ref: false })]);
    await drainFor(options.drainMs ?? DEFAULT_DRAIN_MS);
    workspaces.endOpenCalls(SHUTTING_DOWN);
    await drainFor(LAST_WORDS_MS);
    listeners.closeConnections();
    oncPorts?.closeConnections();
    upstreams.close();
    await workspaces.close();
    await log.close();
    await storage.close();
  }

  async function fileBaseline(): Promise<Baseline | undefined> {
    const given = files?.given ?? (await crew.givenByFiles?.());
    return given && (await import("./files/default-workspace.js")).baselineFrom(given, states);
  }

  function buildControl(): ControlApp {
    return buildControlApp({
      options,
      checksRequests,
      workspaces,
      log,
      states,
      baselines: new SqlBaselineStore(database),
      fileBaseline,
      limits,
      emulates,
      metrics,
      readMetrics: crew.shareMetrics(() => [...metrics.families(), ...servingGauges(workspaces.cache, gate)]),
      watcherTally: tally("maxWatchers"),
      requestTally: tally("maxRequestsPerMinute"),
      report,
      isTrustedProxy,
      upstreams,
      closing: stopping.signal,
      sendIntoCall: callSender({ workspaces, log }, peers),
      grpcPort: () => grpcPort,
      defaultOncPort: () => defaultOncPort,
      checkReady: () =>
        closing ? Promise.reject(new StubwireError("unavailable", SHUTTING_DOWN.message)) : storage.checkReady(),
    });
  }

  try {
    await Promise.all([storage.join(), crew.join()]);
    if (hasDefault && crew.givenByFiles) await workspaces.openDefault();
    else if (hasDefault) {
      files = new (await import("./files/default-workspace.js")).DefaultWorkspace(options, workspaces, states, limits);
      onLoad(await files.load());
      if (options.watch) watching = files.watch(stopping.signal, onLoad);
    }
    await ports.sync();
    grpcPort = await listeners.open(options.grpcPort, {}, "--grpc-port");
    if (options.oncPort !== undefined)
      defaultOncPort = await openOncPort(options.oncPort, DEFAULT_WORKSPACE_ID, "--onc-port", false);
    await control.ready();
    const httpPort = await listeners.open(options.httpPort, { hasControlApi: true }, "--http-port");
    workspaces.sweep();
    return {
      ...addressesOf(host, { httpPort, grpcPort, oncPort: defaultOncPort ?? undefined }),
      metrics,
      close() {
        closing ??= shutDown(options.drainDelayMs);
        return closing;
      },
    };
  } catch (error) {
    await shutDown();
    throw error;
  }
}
