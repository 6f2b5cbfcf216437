import { expect, test } from "vitest";
import { freePorts } from "../hosting/ports.js";
import { bodyOf } from "../support/api.js";
import { authSys, oncWorkspace, overTcp, overUdp, SHELF, xdr } from "../support/onc.js";
import { ownServer, sharedServer } from "../support/server.js";

const real = sharedServer();
const TRANSPORTS = [
  ["TCP", overTcp],
  ["UDP", overUdp],
];
const [FIND, LIST] = [1, 3].map((procedure) => [SHELF, 1, procedure]);

async function proxyTo(upstream, files, options) {
  const server = await ownServer({ allowUpstream: [upstream], ...options });
  return oncWorkspace(server, [{ method: "*", proxy: { upstream, record: true } }], files);
}

test.each([
  ["TCP", "with", overTcp, undefined],
  ["UDP", "without", overUdp, {}],
])(
  "over %s and %s a schema, results and refusals are passed on, recorded and replayed",
  async (_over, _with, open, files) => {
    const upstream = await oncWorkspace(real, [
      { method: "SHELF/SHELF_V1/FIND", match_metadata: { uid: 7 }, response: { days: 3 } },
      { method: "SHELF/SHELF_V1/LIST", error: { code: "PROG_MISMATCH", details: [{ low: 5, high: 6 }] } },
    ]);
    const workspace = await proxyTo(upstream.onc, files);
    const client = await open(workspace.onc);
    for (const _ of ["live", "replayed"]) {
      expect((await client.call(FIND, [1], { auth: authSys("box", 7, 7) })).rest).toEqual(xdr(2, 3));
      expect(await client.call(LIST)).toMatchObject({ status: "PROG_MISMATCH", rest: xdr(5, 6) });
    }
    expect(await upstream.requests()).toHaveLength(2);
    expect((await client.call([100_000, 2, 3], [SHELF, 1, 6, 0])).rest).toEqual(
      xdr(Number(workspace.onc.split(":")[1])),
    );
  },
);

test.each(TRANSPORTS)("over %s, an upstream that is down is SYSTEM_ERR, and is not recorded", async (_over, open) => {
  const workspace = await proxyTo(`127.0.0.1:${(await freePorts(1))[0]}`);
  expect((await (await open(workspace.onc)).call(LIST)).status).toBe("SYSTEM_ERR");
  expect((await workspace.requests())[0].status.message).toContain("ECONNREFUSED");
  expect(bodyOf(await workspace.get("/mocks")).mocks).toHaveLength(1);
});

test.each(TRANSPORTS)("over %s, a proxy to its own port fails at once", async (_over, open) => {
  const [port] = await freePorts(1);
  const workspace = await proxyTo(`127.0.0.1:${port}`, undefined, { workspacePorts: { first: port, last: port } });
  expect((await (await open(workspace.onc)).call(LIST)).status).toBe("SYSTEM_ERR");
  expect(await workspace.requests()).toMatchObject([{ status: { message: expect.stringContaining("leads back") } }]);
  expect(bodyOf(await workspace.get("/mocks")).mocks).toHaveLength(1);
});

test("an upstream must be allowed", async () => {
  const mock = { protocol: "onc", method: "*", proxy: { upstream: "127.0.0.1:9" } };
  expect((await (await oncWorkspace(real)).post("/mocks", mock)).status).toBe(403);
});
