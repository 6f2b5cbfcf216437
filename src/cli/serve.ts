import { pino } from "pino";
import type { ServerOptions } from "../options.js";
import { launchServer, type RunningServer } from "../server.js";

/** Runs a server until a signal stops it. */
export async function serve(options: ServerOptions): Promise<void> {
  const logger = pino({ base: undefined });
  const stopRequested = new Promise<void>((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => resolve());
  });
  const server = await launchServer(options, (error, doing) => logger.error({ err: error }, `failed while ${doing}`));
  if (process.stdout.isTTY) console.log(welcome(server));
  else logger.info({ http_url: server.httpUrl, grpc_endpoint: server.grpcEndpoint }, "listening");
  await stopRequested;
  await server.close();
}

function welcome({ httpUrl, grpcEndpoint }: RunningServer): string {
  return `Stubwire is ready.

  HTTP  ${httpUrl}  (reference: ${httpUrl}/docs)
  gRPC  ${grpcEndpoint}

Create a workspace:

  curl -X POST '${httpUrl}/api/v1/workspaces'
`;
}
