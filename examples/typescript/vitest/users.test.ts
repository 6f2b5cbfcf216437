import { startServer } from "stubwire";
import { afterAll, expect, test } from "vitest";
import type { UserService } from "../generated/users.js";

const server = await startServer();
afterAll(() => server.close());

const method = "/users.UserService/GetUser";

test("a known user is found", async () => {
  await using workspace = await server.createWorkspace();
  await workspace.schema("protos");
  await workspace.mock({ method, match_conditions: { user_id: 42 }, response: { id: 42, name: "Ada" } });
  const users = workspace.client<UserService>("users.UserService");

  const user = await users.GetUser({ user_id: 42 });

  expect(user.name).toBe("Ada");
  await workspace.verify({ method, count: { exactly: 1 } });
});

test("an unknown user is an error", async () => {
  await using workspace = await server.createWorkspace();
  await workspace.schema("protos");
  await workspace.mock({ method, error: { code: "NOT_FOUND", message: "No such user" } });
  const users = workspace.client<UserService>("users.UserService");

  await expect(users.GetUser({ user_id: 7 })).rejects.toMatchObject({ codeName: "NOT_FOUND" });
});
