import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { addressesFor } from "./control/addresses.js";
import { buildControlApp } from "./control/app.js";
import { CallServer } from "./engine/calls/call-server.js";
import { type ErrorReporter, StubwireError } from "./engine/errors.js";
import { resolveLimits } from "./engine/limits.js";
import { Code } from "./engine/status.js";
import { DedicatedPorts } from "./engine/workspaces/dedicated-ports.js";
import { Workspaces } from "./engine/workspaces/workspaces.js";
import { DefaultWorkspace, type ReloadListener } from "./files/default-workspace.js";
import { GrpcListener } from "./grpc/grpc-listener.js";
import { hostAndPort, listen, reachableHost } from "./listen.js";
import { DEFAULT_DRAIN_MS, type ServerOptions } from "./options.js";
import { REFLECTION_METHODS } from "./reflection/reflection-service.js";
import { SchemaCatalog } from "./schema/schema-catalog.js";
import { migrate } from "./store/migrate.js";
import { SqlCallLog } from "./store/sql-call-log.js";
import { SqlStateStore } from "./store/sql-state-store.js";
import { SqlWorkspaceStore } from "./store/sql-workspace-store.js";
import { openSqlite } from "./store/sqlite.js";

export interface RunningServer {
  readonly httpUrl: string;
  readonly grpcEndpoint: string;
  /** Lets open calls finish, writes the log out, and frees everything. */
  close(): Promise<void>;
}

const SHUTTING_DOWN = { code: Code.UNAVAILABLE, message: "The server is shutting down" };
const LAST_WORDS_MS = 200;

/** The one place where the parts are wired together. */
export async function launchServer(
  options: ServerOptions,
  report: ErrorReporter,
  onReload: ReloadListener = () => {},
): Promise<RunningServer> {
  const { host } = options;
  const limits = resolveLimits(options);
  const grpc = new GrpcListener((call) => calls.serve(call), options, limits);
  const database = openSqlite(options.db);
  const log = new SqlCallLog(database, limits, report);
  const states = new SqlStateStore(database);
  const store = new SqlWorkspaceStore(database);
  const ports = new DedicatedPorts(grpc, options.workspacePorts, store, limits, report);
  const workspaces = new Workspaces({
    store,
    ports,
    limits,
    report,
    loadCatalog: SchemaCatalog.of,
    onRelease: ({ id }) => log.writer.forget(id),
  });
  const calls = new CallServer({
    workspaces,
    log,
    states,
    limits,
    report,
    catalog: SchemaCatalog.EMPTY,
    builtins: REFLECTION_METHODS,
  });
  let grpcPort = 0;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  let watching: Promise<void> | undefined;
  let closing: Promise<void> | undefined;

  const app = buildControlApp({
    workspaces,
    log,
    states,
    closing: stopping.signal,
    limits,
    report,
    addresses: (request, workspace) => addressesFor(request, workspace, options, grpcPort),
    async checkReady() {
      if (closing) throw new StubwireError("unavailable", SHUTTING_DOWN.message);
      await database.transaction("read", (sql) => sql.all("SELECT 1 FROM migrations"));
    },
  });

  async function shutDown(): Promise<void> {
    stopping.abort();
    await Promise.all([watching, ports.stop()]);
    const drained = Promise.all([grpc.drain(), app.close()]);
    const drainFor = (ms: number): Promise<unknown> => Promise.race([drained, sleep(ms, undefined, { ref: false })]);
    await drainFor(options.drainMs ?? DEFAULT_DRAIN_MS);
    workspaces.endOpenCalls(SHUTTING_DOWN);
    await drainFor(LAST_WORDS_MS);
    grpc.closeConnections();
    app.server.closeAllConnections();
    await workspaces.close();
    await log.writer.close();
    await database.close();
  }

  function close(): Promise<void> {
    closing ??= shutDown();
    return closing;
  }

  try {
    await migrate(database);
    if (options.mocks || options.proto) {
      const files = new DefaultWorkspace(options, workspaces, limits);
      await files.load();
      if (options.watch) watching = files.watch(stopping.signal, onReload);
    } else if (options.watch) throw new StubwireError("cannot_start", "--watch needs --mocks or --proto");
    await ports.sync();
    grpcPort = await grpc.open(options.grpcPort);
    await app.ready();
    const httpPort = await listen(app.server, host, options.httpPort, "--http-port");
    workspaces.sweep();
    return {
      httpUrl: `http://${hostAndPort(reachableHost(host), httpPort)}`,
      grpcEndpoint: hostAndPort(reachableHost(host), grpcPort),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
