import { expect } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { curl, goCall, grpcurl, grpcurlCall, nodeCall, nodeWrappedCall, pythonCall, stdoutOf } from "./clients.js";

const method = "/users.UserService/GetUser";
const delayMs = 5000;

const clientsWith = (tls) => [
  ...grpcurlVersions.map((version) => [`grpcurl ${version}`, (...args) => grpcurlCall(...args, { version, tls })]),
  ["Go", goCall],
  ["Python", pythonCall],
  ["Node", nodeCall],
  ["Node, wrapped", nodeWrappedCall],
];

const answer = (response) => ({ response, code: 0, message: "" });
const failure = (code, message) => ({ response: null, code, message });

/**
 * Follows the tutorial top to bottom in one new workspace, with curl and every client, and checks each step.
 * With `tls`, grpcurl uses those flags for -plaintext; the code clients stay in plaintext.
 */
export async function runTutorial({ httpUrl }, { tls } = {}) {
  const clients = clientsWith(tls);
  const created = await curl(`${httpUrl}/api/v1/workspaces`, { name: "Demo", ttl_hours: 24 });
  expect(created).toMatchObject({
    status: 201,
    body: { workspace_id: expect.stringMatching(/^ws-[a-z0-9]+$/), grpc_endpoint: expect.any(String) },
  });
  const workspace = { id: created.body.workspace_id, endpoint: created.body.grpc_endpoint };
  const workspaceUrl = `${httpUrl}/api/v1/workspaces/${workspace.id}`;
  const callsNewestFirst = [];

  async function createMock(fields) {
    const { status, body } = await curl(`${workspaceUrl}/mocks`, { protocol: "grpc", method, ...fields });
    expect(status, JSON.stringify(body)).toBe(201);
    return body.mock_id;
  }

  async function expectFromEveryClient(request, mockId, expected, atLeastMs = 0) {
    const calls = clients.map(async ([name, call]) => {
      const startedAt = performance.now();
      const { response, code, message } = await call(workspace, method, request);
      expect({ response, code, message }, name).toEqual(expected);
      if (atLeastMs > 0) expect(performance.now() - startedAt, name).toBeGreaterThanOrEqual(atLeastMs);
      callsNewestFirst.unshift({ request, response, code, mockId });
    });
    await Promise.all(calls);
  }

  const user = { id: 42, profile: { bio: "x" } };
  const userMock = await createMock({ response: user });
  for (const version of grpcurlVersions) {
    expect(stdoutOf(await grpcurl(workspace, ["list"], { version, tls })).split("\n")).toContain("users.UserService");
    expect(stdoutOf(await grpcurl(workspace, ["describe", "users.UserService"], { version, tls }))).toContain(
      "rpc GetUser ( .google.protobuf.Struct ) returns ( .google.protobuf.Struct );",
    );
  }
  await expectFromEveryClient({ user_id: 42 }, userMock, answer(user));

  const [full, limited] = [{ access: "full" }, { access: "limited" }];
  const adminMock = await createMock({ match_conditions: { role: "admin" }, priority: 10, response: full });
  const othersMock = await createMock({ priority: 1, response: limited });
  await expectFromEveryClient({ user_id: 1, role: "admin" }, adminMock, answer(full));
  await expectFromEveryClient({ user_id: 2, role: "guest" }, othersMock, answer(limited));

  const error = { code: 5, message: "User not found" };
  const errorMock = await createMock({ match_conditions: { user_id: 999 }, error });
  await expectFromEveryClient({ user_id: 999 }, errorMock, failure(error.code, error.message));

  const slowMock = await createMock({ delay_ms: delayMs, response: { slow: true } });
  await expectFromEveryClient({ user_id: 3 }, slowMock, answer({ slow: true }), delayMs);
  // The newest mock takes only the callers that no more specific one wants.
  await expectFromEveryClient({ user_id: 999 }, errorMock, failure(error.code, error.message));
  await expectFromEveryClient({ role: "admin" }, adminMock, answer(full));

  const { requests } = (await curl(`${workspaceUrl}/requests`)).body;
  const logged = requests.map((entry) => ({
    request: entry.request,
    response: entry.response ?? null,
    code: entry.status.code,
    mockId: entry.mock_id,
  }));
  expect(logged).toEqual(callsNewestFirst);
  for (const entry of requests) {
    expect(entry.method).toBe(method);
    expect(Date.parse(entry.started_at)).not.toBeNaN();
    // Node's timers count whole milliseconds, so by a finer clock they can fire a little early.
    expect(entry.duration_ms).toBeGreaterThanOrEqual(entry.mock_id === slowMock ? delayMs - 10 : 0);
  }
}
