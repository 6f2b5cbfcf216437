import { onTestFinished } from "vitest";
import { makeCertificates } from "../interop/certificates.js";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { spawnServer } from "../support/process.js";

/** A team's server, with an admin token, that takes gRPC only over TLS. `env` names it to a kit. */
export async function teamServer() {
  const { authority, server: own } = makeCertificates(folderWith());
  const flags = ["--admin-token", "secret", "--tls-only", "--tls-cert", own.cert, "--tls-key", own.key];
  const server = await spawnServer(flags, { headers: { authorization: "Bearer secret" } });
  onTestFinished(() => server.stop());
  return {
    env: { STUBWIRE_HTTP_URL: server.httpUrl, STUBWIRE_ADMIN_TOKEN: "secret", STUBWIRE_BIN: "/not/needed" },
    authority: authority.cert,
    workspaces: async () => bodyOf(await server.get("/api/v1/workspaces")).workspaces,
  };
}
