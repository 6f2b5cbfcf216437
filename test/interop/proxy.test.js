// What passes between a client and a grpc-go server through a proxy, and what happens when that server goes away.
import { connect } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { frame, GrpcClient, STRUCT } from "../support/grpc.js";
import { makeCertificates } from "./certificates.js";
import { goCall } from "./clients.js";
import { goUpstream, proxyTo } from "./go-upstream.js";

const probe = (name) => `/probe.Probe/${name}`;

async function setUp(proxy) {
  const upstream = await goUpstream();
  const workspace = await proxyTo(upstream, proxy);
  const client = new GrpcClient(workspace.endpoint);
  onTestFinished(() => client.close());
  return { upstream, workspace, ...client.withMetadata({}) };
}

/** The value at which a count stops growing. A slow machine can only make it smaller. */
async function plateauOf(count) {
  await expect.poll(count).toBeGreaterThan(0);
  for (let last = count(); ; last = count()) {
    await sleep(300);
    if (count() === last) return last;
  }
}

test("metadata and the deadline arrive, and the workspace's id does not", async () => {
  const { upstream, workspace } = await setUp();
  const flags = ["-timeout", "10h", ...["tag: a", "tag: b, c", "key-bin: é", "key-bin: ,"].flatMap((h) => ["-H", h])];
  const direct = await goCall(upstream, probe("Describe"), {}, { flags });

  const { response } = await goCall(workspace, probe("Describe"), {}, { flags });

  expect(response.metadata).toMatchObject({ tag: ["a", "b, c"], "key-bin": ["w6k=", "LA=="] });
  expect(response.metadata).toEqual({
    ...direct.response.metadata,
    "grpc-accept-encoding": expect.anything(),
    "stubwire-via": [expect.any(String)],
  });
  expect(response.hours_left).toBeCloseTo(10, 0);
});

test("a status comes back with its details, headers and trailers", async () => {
  const { upstream, workspace } = await setUp();
  const direct = await goCall(upstream, probe("Fail"));

  const proxied = await goCall(workspace, probe("Fail"));

  expect(direct).toMatchObject({ code: 9, details: [{ value: { reason: "GONE" } }] });
  expect(proxied).toMatchObject({ ...direct, headers: { tag: ["a", "b, c"], "mark-bin": ["AP8="] } });
});

test("a cancel in the middle of a client stream is not taken for its end", async () => {
  const { upstream, workspace } = await setUp();
  // grpc-js half-closes before it cancels. Go's client only resets the stream, as this does.
  const session = connect(`http://${workspace.endpoint}`);
  onTestFinished(() => session.destroy());
  const aborter = new AbortController();
  const headers = { ":method": "POST", ":path": probe("Count"), "content-type": "application/grpc", te: "trailers" };
  session
    .request(headers, { signal: aborter.signal })
    .on("error", () => {})
    .write(frame(STRUCT.encode({})));
  await expect.poll(() => upstream.events).toEqual(["received"]);

  aborter.abort();

  await expect.poll(() => upstream.events).toEqual(["received", "Canceled"]);
});

describe("back-pressure", () => {
  const [COUNT, SIZE] = [400, 256 * 1024];

  test("a caller that does not read holds back the upstream", async () => {
    const { upstream, open } = await setUp();
    const call = open(probe("Flood"));
    call.stream.pause().end({ count: COUNT, size: SIZE });

    expect(await plateauOf(() => upstream.events.length)).toBeLessThan(COUNT / 4);

    call.stream.resume();
    await expect.poll(() => call.responses.length).toBe(COUNT);
    expect((await call.done).code).toBe(0);
  });

  test("an upstream that does not read holds back the caller", async () => {
    const { upstream, open } = await setUp();
    const call = open(probe("CountLater"));
    const message = { filler: "x".repeat(SIZE) };
    let started = 0;
    const sendNext = () => (started++ < COUNT ? call.stream.write(message, sendNext) : call.end());
    sendNext();

    expect(await plateauOf(() => started)).toBeLessThan(COUNT / 4);

    upstream.tell("release");
    expect(await call.done).toMatchObject({ code: 0, response: { count: COUNT } });
  });
});

describe("an upstream that", () => {
  const restart = ({ endpoint }) => goUpstream(["-port", endpoint.split(":")[1]]);

  test("restarts is dialled again", async () => {
    const { upstream, call } = await setUp();
    expect((await call(probe("Echo"))).code).toBe(0);
    await upstream.kill();
    expect(await call(probe("Echo"))).toMatchObject({ code: 14, message: expect.stringContaining(upstream.endpoint) });

    await restart(upstream);

    expect((await call(probe("Echo"))).code).toBe(0);
  });

  test("sends GOAWAY finishes its open calls, while new ones go to its successor", async () => {
    const { upstream, open, call } = await setUp();
    const chat = open(probe("Echo"));
    chat.send({ n: 1 });
    await expect.poll(() => chat.responses).toHaveLength(1);

    upstream.tell("drain");
    await expect.poll(async () => (await call(probe("Echo"))).code).toBe(14);
    const successor = await restart(upstream);

    expect((await call(probe("Count"))).code).toBe(0);
    await expect.poll(() => successor.events).toContain("half-closed");
    chat.stream.end({ n: 2 });
    expect(await chat.done).toMatchObject({ code: 0, responses: [{ n: 1 }, { n: 2 }] });
  });

  test("dies after its status never leaves a slow caller with OK and messages missing", async () => {
    const { upstream, open } = await setUp();
    // Some of these lengths end while the stream's last messages wait in the proxy.
    const counts = Array.from({ length: 24 }, (_, index) => 16 + 2 * index);
    const calls = counts.map((count) => {
      const call = open(probe("Flood"));
      call.stream.pause().end({ count, size: 8192 });
      return call;
    });
    await plateauOf(() => upstream.events.length);
    await upstream.kill();

    const outcomes = await Promise.all(
      calls.map(async ({ stream, done, responses }, index) => {
        await new Promise((resolve) => stream.on("end", resolve).on("error", resolve).resume());
        return { code: (await done).code, missing: counts[index] - responses.length };
      }),
    );

    expect(outcomes.filter(({ code, missing }) => code !== 14 && (code !== 0 || missing > 0))).toEqual([]);
  });

  test("dies in the middle of a message gives UNAVAILABLE, which is not recorded", async () => {
    const { upstream, workspace, open } = await setUp({ record: true });
    const call = open(probe("Flood"));
    call.stream.pause().end({ count: 100, size: 100_000 });
    await plateauOf(() => upstream.events.length);

    await upstream.kill();
    call.stream.resume();

    expect(await call.done).toMatchObject({ code: 14, message: expect.stringContaining(upstream.endpoint) });
    expect((await workspace.get("/mocks")).body.mocks).toHaveLength(1);
  });

  test("has only v1alpha reflection gives its schema", async () => {
    const upstream = await goUpstream(["-v1alpha"]);
    const workspace = await proxyTo(upstream);

    const { body } = await workspace.post("/schemas", { upstream: upstream.endpoint });

    expect(body.services.map(({ name }) => name)).toContain("grpc.testing.TestService");
  });

  test("takes TLS is reached only by a server that trusts its authority", async () => {
    const { authority, server } = makeCertificates(folderWith());
    const upstream = await goUpstream(["-cert", server.cert, "-key", server.key]);
    async function outcomesWith(env) {
      const workspace = await proxyTo(upstream, { tls: true }, { env });
      const { status } = await workspace.post("/schemas", { upstream: upstream.endpoint, tls: true });
      return { status, ...(await goCall(workspace, probe("Echo"))) };
    }

    expect(await outcomesWith({ NODE_EXTRA_CA_CERTS: authority.cert })).toMatchObject({ status: 201, code: 0 });
    expect(await outcomesWith({ GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: authority.cert })).toMatchObject({
      status: 502,
      code: 14,
      message: expect.stringContaining("VERIFY"),
    });
  });
});
