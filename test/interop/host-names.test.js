import { expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurlCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/Echo/Say";

test.each(grpcurlVersions)("grpcurl %s reaches each workspace by its host name alone", async (version) => {
  const workspaces = [await server.workspace(), await server.workspace()];
  for (const { id, mock } of workspaces) await mock({ method, response: { id } });

  for (const { id, endpoint } of workspaces) {
    const flags = ["-authority", `${id}.localhost:50051`];
    expect((await grpcurlCall({ endpoint }, method, {}, { version, flags })).response).toEqual({ id });
  }
});
