// The primary alone reads and watches the files, so that they are applied once, whichever worker dies.
import type { ErrorReporter } from "../base/errors.js";
import { resolveLimits } from "../base/limits.js";
import { NO_PEERS } from "../engine/workspaces/peers.js";
import { Workspaces } from "../engine/workspaces/workspaces.js";
import { DefaultWorkspace, type GivenByFiles, type LoadListener } from "../files/default-workspace.js";
import { AllowedUpstreams } from "../grpc/upstreams.js";
import { EMPTY_CATALOG } from "../protocols/registry.js";
import type { ServerOptions } from "../server-options.js";
import type { Database } from "../store/database.js";
import { SqlStateStore } from "../store/sql-state-store.js";
import { SqlWorkspaceStore } from "../store/sql-workspace-store.js";

export interface KeptFiles {
  given(): GivenByFiles | undefined;
  close(): Promise<void>;
}

export async function keepFiles(
  options: ServerOptions,
  database: Database,
  report: ErrorReporter,
  onLoad: LoadListener,
): Promise<KeptFiles> {
  const limits = resolveLimits(options);
  // The workspace `default` has no port and never ends, so its changes need no word to anyone.
  const workspaces = new Workspaces({
    upstreams: new AllowedUpstreams(options.allowUpstream ?? [], limits),
    store: new SqlWorkspaceStore(database),
    ports: { async assign() {}, async sync() {} },
    peers: NO_PEERS,
    limits,
    report,
    emptyCatalog: EMPTY_CATALOG,
    onRelease() {},
  });
  const files = new DefaultWorkspace(options, workspaces, new SqlStateStore(database), limits);
  onLoad(await files.load());
  const stopping = new AbortController();
  const watching = options.watch && files.watch(stopping.signal, onLoad);
  return {
    given: () => files.given,
    async close() {
      stopping.abort();
      await watching;
      await workspaces.close();
    },
  };
}
