import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run, scratchFolder } from "../test/support/process.js";
import { pinned } from "./cores.js";

export const connections = 8;
export const streams = 16;
const timeoutMs = 120_000;

function grpcFrame(message) {
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

/** Makes exactly `calls` unary calls and gives the rate, in calls a second. */
export async function h2load({ endpoint, metadata }, { method, request }, { calls, reply }) {
  const folder = scratchFolder();
  try {
    const body = join(folder.path, "request.bin");
    writeFileSync(body, grpcFrame(request));
    const headers = Object.entries({ "content-type": "application/grpc", te: "trailers", ...metadata });
    const command = [
      "h2load",
      `--requests=${calls}`,
      `--clients=${connections}`,
      `--max-concurrent-streams=${streams}`,
      `--data=${body}`,
      ...headers.map(([name, value]) => `--header=${name}: ${value}`),
      `http://${endpoint}${method}`,
    ];
    const { code, signal, stdout, stderr } = await run(pinned("load", command), { timeout: timeoutMs });
    assert.equal(code, 0, `h2load (Debian's nghttp2-client) ended with ${signal ?? code}:\n${stderr}`);

    const figure = (pattern) => Number(stdout.match(pattern)?.[1]);
    assert.equal(figure(/(\d+) succeeded/), calls, `Some calls failed:\n${stdout}`);
    // h2load counts a gRPC error as a success, for it is an HTTP 200. But an error carries no message.
    assert.equal(figure(/\((\d+)\) data/), calls * grpcFrame(reply).length, `Some replies were wrong:\n${stdout}`);
    return figure(/finished in .*?, ([\d.]+) req\/s/);
  } finally {
    folder.remove();
  }
}
