import { status } from "@grpc/grpc-js";
import { expect, test } from "vitest";
import { pythonScript } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const traceId = "trace-abc-123";
const user = { name: "Åse", roles: ["admin"] };

async function workspaceWith(...mocks) {
  const workspace = await server.workspace({ dedicated_port: true });
  const common = { protocol: "ptag", method: "get_user", args: ["user_id", "with_roles"] };
  await workspace.mock(mocks.map((mock) => ({ ...common, ...mock })));
  return workspace;
}

function getUser({ endpoint }, keywords) {
  const options = { environment: "ptag", flags: ["--trace-id", traceId], input: JSON.stringify(keywords) };
  return pythonScript("ptag_call", { endpoint }, options);
}

test("ptag_client gets a result, and the log has its arguments and trace id", async () => {
  const workspace = await workspaceWith({ match_conditions: { user_id: 7, with_roles: true }, response: user });

  expect(await getUser(workspace, { user_id: 7 })).toEqual({ result: user });
  expect(await workspace.requests()).toMatchObject([
    { method: "get_user", request: { args: [7, true] }, response: user, trace_id: traceId },
  ]);
});

test("ptag_client gets an error", async () => {
  const error = { code: status.NOT_FOUND, message: "No such user" };
  const workspace = await workspaceWith({ response: user }, { match_conditions: { user_id: 999 }, error });

  expect(await getUser(workspace, { user_id: 999 })).toEqual(error);
});

test("ptag_client retries UNAVAILABLE until it gets a result", async () => {
  const workspace = await workspaceWith({ response: user }, { error: { code: "UNAVAILABLE" }, times: 2, priority: 2 });

  expect(await getUser(workspace, { user_id: 7 })).toEqual({ result: user });
  const attempts = await workspace.requests(`?trace_id=${traceId}`);
  expect(attempts.map((entry) => entry.status.name).reverse()).toEqual(["UNAVAILABLE", "UNAVAILABLE", "OK"]);
});
