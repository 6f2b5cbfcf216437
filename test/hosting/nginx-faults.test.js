import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { deployBehindNginx, webCall } from "./nginx.js";

const M = "/a.S/M";
const FAULTS = ["reset_stream", "close_connection", "goaway", "malformed_message"];

test("one workspace's faults fail no call of another's, and no call is made twice", async () => {
  const site = await deployBehindNginx();
  const [rough, quiet] = [await site.workspace(), await site.workspace()];
  await quiet.mock({ method: M, response: {} });
  const replies = [
    ...FAULTS.flatMap((fault) => [{ fault }, { fault, stream: [{ response: {} }] }]),
    { error: { code: 5 }, kind: "bidi_stream" },
  ];
  const methods = replies.map((_, index) => `/a.S/Rough${index}`);
  await rough.mock(replies.map((reply, index) => ({ method: methods[index], ...reply })));
  const lateGoaway = methods[replies.findIndex(({ fault, stream }) => fault === "goaway" && stream)];
  const chatty = { method: "/a.S/Chat", kind: "bidi_stream", response: {} };
  await quiet.mock(chatty);
  const chats = [quiet.open(chatty.method), quiet.open(chatty.method)];

  const failures = [];
  let isOver = false;
  async function callQuietly(call) {
    while (!isOver) {
      const outcome = await call();
      if (outcome.code !== 0 && outcome.status !== 200) failures.push(outcome);
    }
  }
  const quietCalls = [() => quiet.call(M), () => webCall(site, quiet, M, "connect")];
  const callers = [...quietCalls, ...quietCalls, ...quietCalls].map(callQuietly);
  const rounds = 10;
  const roughCalls = [
    (method) => rough.call(method),
    ...["grpc-web", "connect stream"].map((protocol) => (method) => webCall(site, rough, method, protocol)),
    () => webCall(site, rough, methods[0], "connect GET"),
    // Only now and then does a call get the connection that this one is about to close.
    ...["grpc-web", "connect stream"].map((protocol) => () => webCall(site, rough, lateGoaway, protocol)),
  ];
  await Promise.all(
    roughCalls.map(async (call) => {
      for (let round = 0; round < rounds; round++) for (const method of methods) await call(method).catch(() => {});
    }),
  );
  isOver = true;
  await Promise.all(callers);

  expect(failures).toEqual([]);
  for (const chat of chats) chat.end();
  for (const chat of chats) expect((await chat.done).code).toBe(0);
  const { mocks } = (await rough.get("/mocks")).body;
  expect(mocks.reduce((sum, mock) => sum + mock.call_count, 0)).toBe(rounds * methods.length * roughCalls.length);
});

test("a dead replica is passed over, and not tried for every other call", async () => {
  const site = await deployBehindNginx();
  const workspace = await site.workspace();
  await workspace.mock({ method: M });
  const [dead] = site.replicas;
  await dead.stop("SIGKILL");
  const logged = readFileSync(site.accessLog, "utf8").length;
  for (let count = 0; count < 40; count++) {
    expect((await workspace.call(M)).code).toBe(0);
    expect((await webCall(site, workspace, M, "connect")).status).toBe(200);
  }
  // Where a dead machine does not refuse, each try costs a call two seconds.
  const log = readFileSync(site.accessLog, "utf8").slice(logged);
  for (const address of [dead.grpcEndpoint, new URL(dead.httpUrl).host])
    expect(log.split(address).length - 1).toBeLessThan(10);
});
