import { printLoad } from "../files/warnings.js";
import { ControlClient } from "./control-client.js";
import { RemoteServer } from "./remote-server.js";
import type { ConnectOptions, StartOptions, Stubwire } from "./types.js";

export type { Expectation, LoggedCall, Mock, StoredMock } from "./api.generated.js";
export { ApiError, CallError, VerifyError } from "./errors.js";
export type {
  CallOptions,
  ClientOptions,
  Collection,
  ConnectOptions,
  StartOptions,
  Stubwire,
  Workspace,
  WorkspaceSettings,
} from "./types.js";

/** Starts a server in this process. Close it, or the process stays alive. */
export async function startServer(options: StartOptions = {}): Promise<Stubwire> {
  const { launchServer } = await import("../server.js");
  const { host = "127.0.0.1", httpPort = 0, grpcPort = 0, db = ":memory:" } = options;
  const [mocks, proto, protoPath] = [options.mocks, options.proto, options.protoPath].map((paths) =>
    paths === undefined ? undefined : [paths].flat(),
  );
  if (options.allowUpstream !== undefined && !Array.isArray(options.allowUpstream))
    throw new TypeError("allowUpstream must be a list of host:port strings");
  const running = await launchServer(
    { ...options, host, httpPort, grpcPort, db, mocks, proto, protoPath, drainMs: 0 },
    (error, doing) => console.error(`stubwire: failed while ${doing}:`, error),
    printLoad,
  );
  return new RemoteServer(new ControlClient(running.httpUrl), running.close);
}

/** Uses a server that runs elsewhere, by its HTTP address. */
export async function connect(url: string, options: ConnectOptions = {}): Promise<Stubwire> {
  const control = new ControlClient(url, options.adminToken);
  await control.send("GET", "/healthz");
  return new RemoteServer(control);
}
