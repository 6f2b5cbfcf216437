// grpc-go's interop client and server, with a recording proxy between them.
import { join } from "node:path";
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { run } from "../support/process.js";
import { goCommandsFolder } from "./client-paths.js";
import { goCall } from "./clients.js";
import { goUpstream, proxyTo } from "./go-upstream.js";
import { sharedServer } from "./shared-server.js";

const offline = sharedServer();

const CASES = [
  "empty_unary",
  "large_unary",
  "client_streaming",
  "server_streaming",
  "empty_stream",
  "ping_pong",
  "custom_metadata",
  "status_code_and_message",
  "special_status_message",
  "unimplemented_method",
  "unimplemented_service",
  "cancel_after_first_response",
];

async function expectToPass(cases, { endpoint }) {
  for (const name of cases) {
    const outcome = await run([join(goCommandsFolder, "grpcinterop"), "-endpoint", endpoint, "-case", name]);
    expect(outcome, name).toMatchObject({ code: 0, stderr: "" });
  }
}

test("the cases pass through a proxy that has no schema", async () => {
  await expectToPass([...CASES, "cancel_after_begin", "timeout_on_sleeping_server"], await proxyTo(await goUpstream()));
});

test("the cases pass against the recording, also on a server that may dial nothing", async () => {
  const upstream = await goUpstream();
  const workspace = await proxyTo(upstream, { record: true });
  bodyOf(await workspace.post("/schemas", { upstream: upstream.endpoint }));
  await expectToPass(CASES, workspace);
  await upstream.kill();

  await expectToPass(CASES, workspace);

  const copy = await offline.workspace({ dedicated_port: true });
  const transfer = async () => copy.post("/import", (await workspace.get("/export")).text);
  expect((await transfer()).body.error.code).toBe("forbidden");
  await workspace.delete(`/mocks/${workspace.proxyId}`);
  const { mocks } = bodyOf(await transfer());
  expect(new Set(mocks.map(({ kind }) => kind)).size).toBe(4);
  await expectToPass(CASES, copy);
});

test("a recorded error keeps its details, headers and trailers", async () => {
  const upstream = await goUpstream();
  const workspace = await proxyTo(upstream, { record: true });
  const live = await goCall(workspace, "/probe.Probe/Fail");
  await upstream.kill();

  const { headers, ...outcome } = await goCall(workspace, "/probe.Probe/Fail");

  expect(live).toMatchObject({ code: 9, headers: { tag: headers.tag, "mark-bin": headers["mark-bin"] } });
  expect(outcome).toMatchObject({
    code: live.code,
    message: live.message,
    details: live.details,
    trailers: { "cost-bin": live.trailers["cost-bin"], note: live.trailers.note },
  });
});

test("no credential is in a recording of a service that repeats them", async () => {
  const workspace = await proxyTo(await goUpstream(), { record: true });
  const metadata = { authorization: "Bearer hunter2-a", "x-api-key": "hunter2-b", cookie: "id=hunter2-c", tag: "kept" };
  expect(JSON.stringify(await goCall(workspace, "/probe.Probe/Describe", {}, { metadata }))).toContain("hunter2");

  const { text } = await workspace.get("/export");

  expect(text).toContain("kept");
  expect(text).not.toContain("hunter2");
});
