import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ApiError, CallError, connect, startServer, VerifyError } from "../../src/sdk/index.ts";
import { folderWith } from "../support/folder.js";
import { repoRoot, run, spawnServer } from "../support/process.js";
import { PROTOS, SHOP_FILES } from "../support/shop.js";

const GET_USER = "/users.UserService/GetUser";

async function gather(stream, into = []) {
  for await (const message of stream) into.push(message);
  return into;
}

describe.each(["embedded", "remote"])("%s", (where) => {
  let child;
  let server;
  beforeAll(async () => {
    child = where === "remote" ? await spawnServer() : undefined;
    server = await (child ? connect(child.httpUrl) : startServer());
  });
  afterAll(async () => {
    await server.close();
    await child?.stop();
  });

  test("mock, call, read the log, verify and reset", async () => {
    const workspace = await server.createWorkspace({ name: "sdk" });
    const { mock_id } = await workspace.mock({
      method: GET_USER,
      match_conditions: { id: 1 },
      response: { name: "Ada", seen: new Date(0) },
    });
    expect(await workspace.client("users.UserService").GetUser({ id: 1 }, { metadata: { role: "admin" } })).toEqual({
      name: "Ada",
      seen: "1970-01-01T00:00:00.000Z",
    });
    expect(await workspace.requests({ matched: true, since: new Date(0) })).toMatchObject([
      { mock_id, metadata: { role: "admin" } },
    ]);
    expect(await workspace.verify({ method: GET_USER, count: { exactly: 1 } })).toBe(1);
    await workspace.reset();
    expect(`${workspace.client("users.UserService")}`).toBe("[object Object]");
    await expect(workspace.client("users.UserService").GetUser({}, { deadline: 1 })).rejects.toThrow("timeoutMs");
    expect(await workspace.requests()).toEqual([]);
  });

  test("a failed verify lays out the near misses", async () => {
    const workspace = await server.createWorkspace();
    await expect(workspace.client("users.UserService").GetUser({ userId: 2 })).rejects.toMatchObject({
      codeName: "UNIMPLEMENTED",
    });
    const error = await workspace
      .verify({ method: GET_USER, match_conditions: { user_id: { $gt: 1 } } })
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(VerifyError);
    expect(error.message).toContain('user_id: expected $gt 1, actual missing (the call has "userId")');
  });

  test("what the server refuses, or JSON cannot hold, is thrown", async () => {
    const workspace = await server.createWorkspace();
    const error = await workspace.mock([{ method: "nope" }]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toMatchObject({ code: "invalid_mock", pointer: "/0/method" });
    await expect(workspace.mock({ method: GET_USER, match_conditions: { a: /x/ } })).rejects.toThrow(
      "RegExp has no JSON form (at /match_conditions/a)",
    );
  });

  test("an error has its code, details and trailers", async () => {
    const workspace = await server.createWorkspace();
    await workspace.schema({ files: SHOP_FILES });
    const details = [
      { "@type": "type.googleapis.com/google.rpc.RetryInfo", retry_delay: "2s" },
      { "@type": "type.googleapis.com/shop.Money", cents: "5" },
    ];
    await workspace.mock({
      method: GET_USER,
      error: { code: 8, message: "später", details },
      trailers: { "retry-in": 30 },
    });
    const error = await workspace
      .client("users.UserService")
      .GetUser()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CallError);
    expect({ ...error, message: error.message }).toEqual({
      name: "CallError",
      code: 8,
      codeName: "RESOURCE_EXHAUSTED",
      message: "später",
      details,
      trailers: { "retry-in": "30" },
    });
  });

  test("a deadline or a signal ends a call", async () => {
    const workspace = await server.createWorkspace();
    await workspace.mock({ method: GET_USER, fault: "hang" });
    const users = workspace.client("users.UserService");
    await expect(users.GetUser({}, { timeoutMs: 100 })).rejects.toMatchObject({ code: 4 });
    await expect(users.GetUser({}, { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({ code: 1 });
  });

  test("typed calls of all four kinds", async () => {
    const workspace = await server.createWorkspace();
    await workspace.schema(PROTOS);
    await workspace.mock([
      { method: "shop.Shop/Get", match_conditions: { serial: 2n ** 64n - 1n }, response: { displayName: "max" } },
      {
        method: "shop.Shop/List",
        stream: [{ response: { count: 1 } }, { response: { count: 2 } }],
        error: { code: 14 },
      },
      { method: "shop.Shop/Upload", template: true, response: { count: "{{ size(requests) }}" } },
      { method: "shop.Shop/Chat", template: true, response: { count: "{{ request.count * 2 }}" } },
    ]);
    const shop = workspace.client("shop.Shop");
    expect(await shop.Get({ serial: "18446744073709551615" })).toEqual({ display_name: "max" });
    await expect(shop.Get({ cont: 1 })).rejects.toThrow("did you mean count?");
    const listed = [];
    await expect(gather(shop.List({}), listed)).rejects.toMatchObject({ code: 14 });
    expect(listed).toEqual([{ count: 1 }, { count: 2 }]);
    expect(await shop.Upload(Array(3000).fill({}))).toEqual({ count: 3000 });
    await expect(shop.Upload([{}, { cont: 1 }])).rejects.toThrow(TypeError);
    const heard = [];
    async function* takeTurns() {
      yield { count: 1 };
      await expect.poll(() => heard).toHaveLength(1);
      yield heard[0];
    }
    expect(await gather(shop.Chat(takeTurns()), heard)).toEqual([{ count: 2 }, { count: 4 }]);
  });

  test("leaving a stream cancels it", async () => {
    const workspace = await server.createWorkspace();
    await workspace.mock({ method: "a.S/Watch", response: { n: 1 }, keep_open: true });
    for await (const _ of workspace.client("a.S").Watch()) break;
    await workspace.verify({ method: "a.S/Watch" });
    await expect.poll(() => workspace.requests({ status: "CANCELLED" })).toHaveLength(1);
  });

  test("disposing deletes a workspace that was created, and not one that was looked up", async () => {
    const created = await server.createWorkspace();
    await (await server.workspace(created.id))[Symbol.asyncDispose]();
    await created.reset();
    await created[Symbol.asyncDispose]();
    await expect(server.workspace(created.id)).rejects.toMatchObject({ code: "workspace_not_found" });
  });

  test.concurrent.for(Array.from({ length: 50 }, (_, n) => n))(
    "parallel test %i sees only its own workspace",
    async (n, { expect }) => {
      const workspace = await server.createWorkspace();
      await workspace.mock({ method: GET_USER, response: { n }, delay_ms: 100 });
      expect(await workspace.client("users.UserService").GetUser({ n })).toEqual({ n });
      expect((await workspace.requests()).map(({ request }) => request)).toEqual([{ n }]);
      await workspace.close();
    },
  );
});

describe("a process", () => {
  const runScript = (script) =>
    run([process.execPath, "--input-type=module", "--eval", script], { cwd: repoRoot, timeout: 30_000 });

  test("that only imports the package starts nothing", async () => {
    const script = `import * as sdk from "stubwire"; console.log(Object.keys(sdk).join(), process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)).length);`;
    expect(await runScript(script)).toMatchObject({
      code: 0,
      stdout: "ApiError,CallError,VerifyError,connect,startServer 0\n",
    });
  });

  test("that used it, with a stream left open, exits by itself", async () => {
    const mocks = folderWith({ "a.json": { method: "a.S/Watch", response: { n: 1 }, keep_open: true } });
    const script = `
      import { connect, startServer } from "stubwire";
      const server = await startServer({ mocks: ${JSON.stringify(mocks)} });
      const remote = await connect(server.httpUrl);
      await remote.createWorkspace({ dedicated_port: true });
      const stream = (await remote.workspace("default")).client("a.S").Watch();
      console.log((await stream[Symbol.asyncIterator]().next()).value.n);
      await remote.close();
      await server.close();`;
    expect(await runScript(script)).toMatchObject({ code: 0, stdout: "1\n", stderr: "" });
  });
});

test("connect says when there is no server", async () => {
  const gone = await startServer();
  await gone.close();
  await expect(connect(gone.httpUrl)).rejects.toMatchObject({
    code: "unreachable",
    message: expect.stringContaining(gone.httpUrl),
  });
});

test("a workspace made from another has its data, and a reset brings that back", async ({ onTestFinished }) => {
  const server = await startServer();
  onTestFinished(() => server.close());
  const source = await server.createWorkspace();
  await source.data("users").put("a/b?", { id: 2n ** 63n - 1n });
  const workspace = await server.createWorkspace({ from: source.id });
  const users = workspace.data("users");
  await users.put(1, null);
  for (const key of ["a/b?", "never there"]) await users.delete(key);

  expect([await users.get(1), await users.get("a/b?")]).toEqual([null, undefined]);
  await workspace.reset({ mocks: true });
  await expect(users.delete("..")).rejects.toThrow("cannot name the key");
  expect(await users.all()).toEqual(new Map([["a/b?", { id: 2n ** 63n - 1n }]]));
  await users.clear();
  expect((await users.all()).size).toBe(0);
});
