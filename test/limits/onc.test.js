import { expect, test } from "vitest";
import { cappedServer } from "../support/capped-server.js";
import { callMessage, oncWorkspace, overTcp, record, xdr } from "../support/onc.js";

const programOf = (type) => ({ "a.x": `${type} program P { version V { t GET(void) = 1; } = 1; } = 7;` });
const GET = [7, 1, 1];

test("small mocks whose results are mostly filling do not fill the heap", async () => {
  const mocks = Array(200).fill({ method: "P/V/GET", response: {} });
  const workspace = await oncWorkspace(await cappedServer(), mocks, programOf("typedef opaque t[700000];"));
  expect((await (await overTcp(workspace.onc)).call(GET)).rest).toHaveLength(700_000);
});

test("a caller that reads no reply is held back, and others are served", async () => {
  const mock = { method: "P/V/GET", response: { value: "x".repeat(1_000_000) } };
  const workspace = await oncWorkspace(await cappedServer(), [mock], programOf("typedef string t<>;"));
  const [deaf, other] = [await overTcp(workspace.onc), await overTcp(workspace.onc)];
  deaf.socket.pause().write(Buffer.concat(Array(2000).fill(record(callMessage(GET)))));
  for (let calls = 0; calls < 20; calls++) expect((await other.call(GET)).status).toBe("SUCCESS");
  expect((await workspace.get("/mocks")).body.mocks[0].call_count).toBeLessThan(200);
});

test("arguments that never end count against --max-buffered-bytes", async () => {
  const workspace = await oncWorkspace(await cappedServer({ maxBufferedBytes: 4_000_000 }), [{ method: "7/1/1" }], {});
  const start = xdr(0x8030_0000, callMessage(GET), Buffer.alloc(2_500_000));
  const clients = [await overTcp(workspace.onc), await overTcp(workspace.onc)];
  for (const { socket } of clients) socket.write(start);
  await Promise.race(clients.map(({ closed }) => closed));
  expect((await workspace.requests()).map(({ status }) => status?.message).join()).toContain("(--max-buffered-bytes)");
});
