import { status } from "@grpc/grpc-js";
import { describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurlStream } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/count.Counter/Count";
const numbers = (...values) => values.map((n) => ({ n }));
const streamOf = (...values) => numbers(...values).map((response) => ({ response }));

describe.each(grpcurlVersions)("grpcurl %s, with Struct messages", (version) => {
  async function methodWith(kind, ...mocks) {
    const workspace = await server.workspace();
    await workspace.mock(mocks.map((mock) => ({ method, kind, ...mock })));
    return (requests) => grpcurlStream(workspace, method, requests, { version });
  }

  test("reads a server stream, and then its error", async () => {
    const error = { code: status.UNAVAILABLE, message: "Gone" };
    const call = await methodWith("server_stream", { stream: streamOf(1, 2), error });

    expect(await call([{}])).toEqual({ responses: numbers(1, 2), ...error });
  });

  test("sends a client stream, also an empty one", async () => {
    const call = await methodWith(
      "client_stream",
      { match_stream: numbers(1, 2), response: { sum: 3 } },
      { match_stream: [], response: { sum: 0 } },
    );

    expect(await call(numbers(1, 2))).toMatchObject({ code: status.OK, responses: [{ sum: 3 }] });
    expect(await call([])).toMatchObject({ code: status.OK, responses: [{ sum: 0 }] });
  });

  test("reads a computed stream that repeats, and a conversation that remembers", async () => {
    const feed = await methodWith("server_stream", { template: true, stream: "{{ request.list }}", repeat: 2 });
    const chat = await methodWith("bidi_stream", { template: true, stream: "{{ history }}" });

    expect(await feed([{ list: numbers(1, 2) }])).toMatchObject({ code: status.OK, responses: numbers(1, 2, 1, 2) });
    expect(await chat(numbers(1, 2))).toMatchObject({ code: status.OK, responses: numbers(1, 1, 2) });
  });

  test("converses on a bidirectional stream", async () => {
    const call = await methodWith(
      "bidi_stream",
      { on_open: true, response: { n: 0 } },
      { match_conditions: { n: 1 }, stream: streamOf(10, 11) },
      { match_conditions: { n: 2 }, response: { n: 20 } },
    );

    expect(await call(numbers(2, 1))).toMatchObject({ code: status.OK, responses: numbers(0, 20, 10, 11) });
  });
});
