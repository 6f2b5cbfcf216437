// Heavy uses that are within every default limit. Each gets a workspace and a way to make more, and gives the replies and statuses it got.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { bodyOf } from "../../test/support/api.js";
import { BYTES, STRUCT } from "../../test/support/grpc.js";
import { big, listOf, withHeavySchema } from "../../test/support/heavy.js";

const [ONE, MANY, CHAT, FEED] = ["One", "Many", "Chat", "Feed"].map((name) => `/heavy.S/${name}`);
const M = "/any.S/M";
const MB = 1_000_000;
const raw = { codec: BYTES };
const plainMock = (id) => ({ method: M, match_conditions: { id }, response: { id } });

const succeeded = (reply) => bodyOf(reply) && reply;

async function inTurn(count, make) {
  const outcomes = [];
  for (let index = 0; index < count; index++) outcomes.push(await make(index));
  return outcomes;
}

/** Reads a reply without keeping it. */
async function drain(url) {
  const [response] = await once(get(url), "response");
  let text = "";
  for await (const chunk of response) if (response.statusCode >= 300) text += chunk;
  return { status: response.statusCode, text };
}

const typed = (mocks, use) => async (workspace) => {
  await withHeavySchema(workspace);
  const created = await workspace.post("/mocks", mocks);
  return created.status === 201 ? use(workspace) : [created];
};
const unary = (mock, message, times = 3) =>
  typed({ method: ONE, ...mock }, (workspace) => Promise.all(listOf(times, () => workspace.call(ONE, message, raw))));

/** Opens calls that send their messages and then stay open, until all have. */
async function holdOpen(workspace, count, messages) {
  const calls = await inTurn(count, async () => {
    const call = workspace.open(CHAT, raw);
    const answered = new Promise((resolve) =>
      call.stream.on("data", () => call.responses.length === messages.length && resolve()),
    );
    for (const message of messages) call.send(message);
    await Promise.race([answered, call.done]);
    return call;
  });
  await sleep(1000);
  for (const call of calls) call.end();
  return Promise.all(calls.map(({ done }) => done));
}

/** Reads endless streams for three seconds, as fast as they come. */
const endless = (count, mock) => async (workspace) => {
  await workspace.mock({ method: M, repeat: "forever", ...mock });
  const calls = listOf(count, () => workspace.open(M, raw));
  for (const call of calls) {
    // Nothing keeps the messages.
    call.stream.removeAllListeners("data").resume();
    call.send([]);
    call.end();
  }
  await sleep(3000);
  const outcomes = calls.map(({ done }) => Promise.race([done, { code: 0 }]));
  for (const call of calls) call.cancel();
  return Promise.all(outcomes);
};

const fieldLines = listOf(40, (n) => `string field_${n} = ${n + 1};`).join("\n");
const schemaFile = (file) =>
  `syntax = "proto3"; package p${file}; ${listOf(10, (n) => `message M${n} { ${fieldLines} }`).join("\n")}
   service S { rpc Get(M0) returns (M1); }`;

const useSchemaOf = async (fileCount, workspace) => [
  await workspace
    .post("/schemas", { files: Object.fromEntries(listOf(fileCount, (n) => [`f${n}.proto`, schemaFile(n)])) })
    .then(succeeded),
  await workspace.post("/mocks", { method: "/p7.S/Get", generate: true }),
  await workspace.call("/p7.S/Get", "", raw),
];

export const USES = {
  "4 MB of int64, unread": unary({}, big.longs(4 * MB)),
  "4 MB of float, unread": unary({}, big.floats(MB)),
  "1 MB of int64, matched": unary({ match_conditions: { longs: { $contains: 8 } } }, big.longs(MB)),
  "a map of 100,000 keys, missed": unary({ match_conditions: { table: { $size: 1 } } }, big.table(100_000)),
  "an echo of 3 MB of text": unary({ template: true, response: { text: "{{ request.text }}" } }, big.text(3 * MB)),
  "an echo of 30,000 messages": unary(
    { template: true, response: { pairs: "{{ request.pairs }}" } },
    big.pairs(30_000),
  ),
  "300 calls of 60 KB of int64": unary({ match_expr: "request.longs[0] == 7" }, big.longs(60_000), 300),
  "200 endless streams with no delay": endless(200, { stream: [{ response: { n: 1 } }] }),
  "200 endless streams from a template": endless(200, {
    template: true,
    stream: listOf(10, () => ({ response: { n: "{{ message_index }}", id: "{{ uuid() }}" } })),
  }),
  "a stream of 2.6 million nested messages, in four requests": typed(
    { method: MANY, match_expr: "size(requests) > 0" },
    async (workspace) => [
      await workspace.stream(
        MANY,
        listOf(4, () => big.pairs(650_000)),
        raw,
      ),
    ],
  ),
  "a stream of 100,000 empty messages": typed({ method: MANY, match_stream: { $size: 100_000 } }, async (workspace) => [
    await workspace.stream(
      MANY,
      listOf(100_000, () => Buffer.alloc(0)),
      raw,
    ),
  ]),
  "500 open calls, each after 1 MB": typed({ method: CHAT, response: {} }, (workspace) =>
    holdOpen(
      workspace,
      500,
      listOf(32, () => big.text(32_000)),
    ),
  ),
  "126 open calls, each after 4 MB": typed({ method: CHAT, response: {} }, (workspace) =>
    holdOpen(workspace, 126, [big.text(4 * MB)]),
  ),
  "10,000 calls at once, on a delay": typed({ method: ONE, delay_ms: 3000 }, async (workspace) => {
    const waves = await inTurn(20, async () => [listOf(500, () => workspace.call(ONE, "", raw)), await sleep(50)]);
    return Promise.all(waves.flatMap(([calls]) => calls));
  }),
  "200 readers that stop, of 1 MB replies": typed(
    { method: FEED, stream: listOf(3, () => ({ response: { text: "x".repeat(MB) } })) },
    async (workspace) => {
      const calls = listOf(200, () => workspace.open(FEED, raw));
      for (const call of calls) call.stream.pause().end(Buffer.alloc(0));
      await sleep(2000);
      for (const call of calls) call.cancel();
      return [];
    },
  ),
  "expressions that use up their steps": async (workspace) => {
    await workspace.mock({ method: M, match_expr: "request.l.all(a, request.l.all(b, a + b >= 0))" });
    const request = STRUCT.encode({ l: listOf(2000, (n) => n) });
    return Promise.all(listOf(20, () => workspace.call(M, request, raw)));
  },
  "patterns that use up their steps": async (workspace) => {
    await workspace.mock(
      listOf(50, (n) => ({ method: M, match_conditions: { q: { $regex: `(a|b)*a(a|b){20}c${n}` } } })),
    );
    return Promise.all(listOf(20, () => workspace.call(M, { q: "ab".repeat(10_000) })));
  },
  "25,000 patterns": (workspace) =>
    inTurn(5, (batch) =>
      workspace.post(
        "/mocks",
        listOf(5000, (n) => ({ method: M, match_conditions: { q: { $regex: `^user-${batch}-${n}-[a-z]+$` } } })),
      ),
    ),
  "100,000 mocks in one batch": async (workspace) => [await workspace.post("/mocks", listOf(100_000, plainMock))],
  "50,000 mocks: posted, missed, exported, replaced, deleted": async (workspace) => {
    const mocks = listOf(25_000, plainMock);
    return [
      ...(await inTurn(2, () => workspace.post("/mocks", mocks))),
      await workspace.call(M, { id: -1 }),
      await workspace.post("/explain", { method: M, request: { id: -1 } }),
      await drain(`${workspace.url}/export`),
      await workspace.post("/reset"),
      await workspace.post("/import?replace=true", mocks.slice(0, 5000)),
      await workspace.delete("/mocks"),
    ];
  },
  "four workspaces of 100,000 mocks, called in turn": async (first, another) => {
    const workspaces = [first, ...(await inTurn(3, another))];
    const batch = JSON.stringify(listOf(20_000, plainMock));
    const posted = await inTurn(20, (index) => workspaces[Math.floor(index / 5)].post("/mocks", batch));
    return [...posted, ...(await inTurn(4, (index) => workspaces[index].call(M, { id: 7 })))];
  },
  "120 mocks of 1 MB, exported": async (workspace) => {
    const body = JSON.stringify(listOf(10, () => ({ method: M, response: { text: "x".repeat(MB) } })));
    const posted = await inTurn(12, () => workspace.post("/mocks", body));
    return [...posted, ...(await Promise.all(listOf(4, () => drain(`${workspace.url}/export`))))];
  },
  "a mock of 30,000 messages": typed(
    { method: ONE, response: { pairs: listOf(30_000, (a) => ({ a, b: 1 })) } },
    async (workspace) => [await workspace.call(ONE, "", raw)],
  ),
  "a mock of 500,000 floats": async (workspace) => [
    await (await withHeavySchema(workspace)).post("/mocks", {
      method: ONE,
      response: { floats: listOf(500_000, (n) => n / 8) },
    }),
  ],
  "2 MB of YAML": async (workspace) => [
    await workspace.post(
      "/mocks",
      listOf(15_000, (id) => `- method: ${M}\n  match_conditions: {id: ${id}}\n  response: {version: 1.10}\n`).join(""),
      {
        "content-type": "application/yaml",
      },
    ),
  ],
  "a schema of 200,000 fields in 500 files": (workspace) => useSchemaOf(500, workspace),
  "a schema of 80,000 fields in 200 files": (workspace) => useSchemaOf(200, workspace),
  "a full log: read, verified, reset": typed({ method: ONE }, async (workspace) => [
    ...(await inTurn(60, (n) => workspace.call(ONE, n % 10 ? big.text(MB) : big.pairs(170_000), raw))),
    ...(await Promise.all(listOf(4, () => drain(`${workspace.url}/requests?limit=1000`)))),
    await workspace.post("/verify", { method: ONE, match_conditions: { text: "y" } }),
    await drain(`${workspace.url}/stats`),
    await workspace.post("/reset"),
  ]),
};

/** For a server that watches `path`. */
export const reloadsOf = (path, server) => ({
  "a reload of 30,000 mocks from a file": () =>
    inTurn(2, async (round) => {
      writeFileSync(path, JSON.stringify(listOf(30_000, (id) => plainMock(`${round}-${id}`))));
      const firstId = async () =>
        (await server.workspaceById("default").get("/mocks?limit=1")).body.mocks[0]?.response.id;
      while ((await firstId()) !== `${round}-0`) await sleep(100);
      return { status: 200 };
    }),
});
