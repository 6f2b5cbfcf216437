import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "stubwire";
import type { UserService } from "../generated/users.js";

test("users come as a stream", async () => {
  await using server = await startServer();
  await using workspace = await server.createWorkspace();
  await workspace.schema("protos");
  await workspace.mock({
    method: "/users.UserService/ListUsers",
    stream: [{ response: { name: "Ada" } }, { response: { name: "Grace" } }],
  });
  const users = workspace.client<UserService>("users.UserService");

  const names = [];
  for await (const user of users.ListUsers({}, { timeoutMs: 30_000 })) names.push(user.name);

  assert.deepEqual(names, ["Ada", "Grace"]);
});
