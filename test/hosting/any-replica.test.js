import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { GrpcClient } from "../support/grpc.js";
import { isListening } from "./ports.js";
import { followLog, PAIRS, workspaceOn } from "./replicas.js";

const M = "/a.S/M";
/** The second is too large for a notification, and the third awkward for PostgreSQL. */
const TEXTS = [
  ["short", "hello"],
  ["large", "é".repeat(20_000)],
  ["peculiar", "a\0b😀"],
];

describe.each(PAIRS)("%s", (name, start) => {
  let replicas;
  beforeAll(async () => {
    replicas = await start();
  });
  afterAll(async () => {
    expect(await Promise.all(replicas.map((replica) => replica.stop()))).toEqual([0, 0]);
    for (const replica of replicas) expect(replica.output()).not.toContain("failed while");
  });

  const callCount = async (workspace) => (await workspace.get("/mocks")).body.mocks[0].call_count;

  test("a finished call is in the other replica's very next log read, count and verification", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M });
    for (let calls = 0; calls < 30; calls += 3) {
      await there.call(M, { calls });
      expect((await here.requests())[0].request).toEqual({ calls });
      await there.call(M);
      expect(await callCount(here)).toBe(calls + 2);
      await here.call(M);
      expect((await there.post("/verify", { method: M, count: { exactly: calls + 3 } })).status).toBe(200);
    }
  });

  test("calls that alternate between replicas are logged in their order", async () => {
    const pair = await workspaceOn(replicas);
    await pair[0].mock({ method: M });
    const numbers = [...Array(50).keys()];
    for (const n of numbers) await pair[n % 2].call(M, { n });
    expect((await pair[0].requests()).map(({ request }) => request.n)).toEqual(numbers.toReversed());
  });

  test("a verification waits for a call to the other replica", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M, delay_ms: 200 });
    const verified = here.post("/verify", { method: M, count: { exactly: 2 }, timeout_ms: 30_000 });
    await there.call(M);
    await there.call(M);
    expect((await verified).body).toMatchObject({ ok: true, count: 2 });
  });

  test("a reset also clears what the other replica has yet to write", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M, times: 1 });
    await there.call(M);
    await there.call(M);
    bodyOf(await here.post("/reset"));
    expect(await there.requests()).toEqual([]);
    expect(await callCount(there)).toBe(0);
    expect((await there.call(M)).code).toBe(0);
  });

  test.each(TEXTS)("the live stream carries a %s entry from both replicas, once each", async (_name, text) => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M });
    const entries = await followLog(here);
    const finished = () => entries.filter(({ status }) => status).map(({ request }) => request);
    const sent = [];
    for (const workspace of [there, here, there]) {
      sent.push({ text, n: sent.length });
      await workspace.call(M, sent.at(-1));
      await expect.poll(finished).toEqual(sent);
    }
  });

  test.each(TEXTS)("a %s message is sent into a stream that the other replica holds", async (_name, text) => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M, stream: [], keep_open: true });
    const outcome = there.call(M);
    await expect.poll(here.requests).toMatchObject([{ matched: true }]);
    const [{ request_id }] = await here.requests();
    const send = (body) => here.post(`/requests/${request_id}/send`, body);
    bodyOf(await send({ response: { text } }));
    expect((await send({ response: [] })).status).toBe(400);
    bodyOf(await send({ end: true }));
    expect(await outcome).toMatchObject({ code: 0, responses: [{ text }] });
    expect((await send({ end: true })).status).toBe(409);
  });

  test.each([
    ["/schemas", { files: { "a.proto": 'syntax = "proto3"; // \0' } }],
    ["/schemas", { files: { "a\0.proto": 'syntax = "proto3";' } }],
    ["/mocks", { method: M, scenario: { name: "\0" } }],
    ["/mocks", { protocol: "ptag", method: "\0" }],
    ["/verify", { method: "/a.S/\0" }],
  ])("NUL, which PostgreSQL's text cannot hold, is refused: %s %j", async (path, body) => {
    const [workspace] = await workspaceOn(replicas);
    expect((await workspace.post(path, body)).status).toBe(400);
  });

  test("a dedicated port opens and closes on every replica", async () => {
    const [here, there] = await workspaceOn(replicas, { dedicated_port: true });
    await here.mock({ method: M, response: { ok: true } });
    const port = Number(here.endpoint.split(":")[1]);
    const hosts = replicas.map(({ httpUrl }) => new URL(httpUrl).hostname);
    for (const host of hosts) {
      const client = new GrpcClient(`${host}:${port}`);
      onTestFinished(() => client.close());
      expect((await client.withMetadata({}).call(M)).response).toEqual({ ok: true });
    }
    bodyOf(await there.delete());
    // Workers only ask the first process, which holds the socket, to close it.
    if (name.startsWith("workers")) await expect.poll(() => isListening(hosts[0], port)).toBe(false);
    for (const host of hosts) expect(await isListening(host, port)).toBe(false);
  });

  test("a replica that is frozen does not hold up log reads, and its calls appear once it runs again", async () => {
    const [here, there] = await workspaceOn(replicas);
    await here.mock({ method: M });
    await there.call(M);
    await here.requests();
    process.kill(replicas[1].pid, "SIGSTOP");
    const queued = there.call(M);
    try {
      await here.call(M);
      expect(await here.requests()).toHaveLength(2);
    } finally {
      process.kill(replicas[1].pid, "SIGCONT");
    }
    await queued;
    expect(await here.requests()).toHaveLength(3);
  });
});
