import { connect, constants } from "node:http2";
import { expect, onTestFinished, test } from "vitest";
import { frame, STRUCT } from "../support/grpc.js";
import { sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const [FAULTY, SLOW] = ["/a.S/Faulty", "/a.S/Slow"];
const MESSAGE = frame(STRUCT.encode({ n: 1 }));

/** One HTTP/2 connection, and what its frames show. */
function connection(workspace) {
  const session = connect(`http://${server.grpcEndpoint}`).on("error", () => {});
  onTestFinished(() => session.destroy());
  const seen = { goaway: false };
  session.on("goaway", () => {
    seen.goaway = true;
  });
  async function call(path, headers) {
    const stream = session.request({
      ":method": "POST",
      ":path": path,
      "content-type": "application/grpc",
      "workspace-id": workspace.id,
      ...headers,
    });
    const chunks = [];
    let status;
    stream.on("error", () => {}).on("data", (chunk) => chunks.push(chunk));
    stream.on("trailers", (trailers) => {
      status = trailers["grpc-status"];
    });
    await new Promise((resolve) => stream.end(frame(Buffer.alloc(0))).on("close", resolve));
    return { body: Buffer.concat(chunks), status, rstCode: stream.rstCode, goaway: seen.goaway };
  }
  return { call };
}

test.each([
  ["hang", { body: MESSAGE, status: "4", goaway: false }, "0"],
  ["reset_stream", { body: MESSAGE, status: undefined, rstCode: constants.NGHTTP2_INTERNAL_ERROR, goaway: false }, "0"],
  ["goaway", { body: MESSAGE, status: "14", goaway: true }, "0"],
  ["close_connection", { body: MESSAGE, status: undefined, goaway: false }, undefined],
  ["malformed_message", { body: Buffer.concat([MESSAGE, frame(Buffer.from([255, 255, 255]))]), status: "0" }, "0"],
])(
  "%s follows the messages, and touches only its own stream or connection",
  async (fault, expected, neighbourStatus) => {
    const workspace = await workspaceWithMocks(server, FAULTY, [
      { stream: [{ response: { n: 1 } }], fault },
      { method: SLOW, keep_open: true },
    ]);
    const [own, other] = [connection(workspace), connection(workspace)];
    const [neighbour, stranger] = [own.call(SLOW), other.call(SLOW)];
    await expect.poll(() => workspace.requests("?matched=true")).toHaveLength(2);
    expect(await own.call(FAULTY, { "grpc-timeout": "500m" })).toMatchObject(expected);
    const [entry, ...held] = await workspace.requests();
    expect(entry.fault).toBe(fault);
    for (const { request_id } of held) await workspace.post(`/requests/${request_id}/send`, { end: true });
    expect([(await neighbour).status, (await stranger).status]).toEqual([neighbourStatus, "0"]);
  },
);
