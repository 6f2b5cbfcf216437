// Both parsers, on damaged input: each gives an answer or a refusal, and the server meets no error of its own.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  authSys,
  callMessage,
  oncWorkspace,
  overTcp,
  overUdp,
  record,
  SHELF,
  SHELF_FILE,
  xdr,
} from "../support/onc.js";
import { repoRoot } from "../support/process.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const edits = (piece) => fc.array(fc.tuple(fc.nat(), fc.nat(3), piece), { minLength: 1, maxLength: 3 });

function damaged(parts, changes) {
  const result = [...parts];
  for (const [at, length, piece] of changes) result.splice(at % (result.length || 1), length, ...piece);
  return result;
}

test.each([SHELF_FILE, join(repoRoot, "examples/nfs/nfs.x")])(
  "damaged .x text is taken, or refused by line (%#)",
  async (path) => {
    const words = readFileSync(path, "utf8").match(/\w+|\s+|\W/g);
    const extras = [
      "\n#if ",
      "\n#define ",
      "\n#endif\n",
      "\n%",
      '"',
      "-",
      "99999999999",
      "\\\n",
      "<<",
      "void",
      "__proto__",
    ];
    const workspace = await server.workspace();
    const statuses = new Set();
    const property = fc.asyncProperty(
      edits(fc.array(fc.constantFrom(...words, ...extras), { maxLength: 2 })),
      async (changes) => {
        const { status, body } = await workspace.post("/schemas", {
          files: { "a.x": damaged(words, changes).join("") },
        });
        statuses.add(status);
        if (status !== 201)
          expect([status, body.error.message]).toEqual([400, expect.stringMatching(/^a\.x:\d+:\d+: /)]);
      },
    );
    await fc.assert(property, { seed: 21, numRuns: 300 });
    expect([...statuses].sort()).toEqual([201, 400]);
  },
);

const BOOK = xdr("abc", 1, 5n, 0n, 0x01020000, 1, 7, 1, xdr("", 2, 0n, 0n, 0, 0, 0, 0), 1);
const word = fc.constantFrom(0, 1, 2, 3, 20, 21, 400, 0x7fff_ffff, 0xffff_ffff).map((number) => [...xdr(number)]);
const piece = fc.oneof(word, fc.array(fc.nat(255), { maxLength: 3 }));
const ECHO = { method: "SHELF/SHELF_V1/ECHO", template: true, response: "{{ request }}" };

test("a damaged argument is refused, or comes back as the same value", async () => {
  const workspace = await oncWorkspace(server, [ECHO]);
  const client = await overTcp(workspace.onc);
  const property = fc.asyncProperty(edits(piece), async (changes) => {
    const { status, rest } = await client.call([SHELF, 1, 2], [Buffer.from(damaged(BOOK, changes))]);
    expect(["SUCCESS", "GARBAGE_ARGS"]).toContain(status);
    if (status === "SUCCESS") expect((await client.call([SHELF, 1, 2], [rest])).rest).toEqual(rest);
  });
  await fc.assert(property, { seed: 21, numRuns: 1500 });
  const answered = await workspace.requests("?matched=true&limit=1000");
  expect(answered.length).toBeGreaterThan(20);
  for (const { request, response } of answered) expect(response).toEqual(request);
});

test("after damaged records and datagrams, the port still answers", async () => {
  const workspace = await oncWorkspace(server, [ECHO]);
  const message = callMessage([SHELF, 1, 2], BOOK, { auth: authSys("box", 1, 2, [3]) });
  const udp = await overUdp(workspace.onc);
  const property = fc.asyncProperty(edits(piece), async (changes) => {
    udp.socket.send(Buffer.from(damaged(message, changes)));
    const tcp = await overTcp(workspace.onc);
    tcp.socket.write(Buffer.from(damaged(record(message), changes)));
    expect((await udp.call([SHELF, 1, 2], BOOK)).rest).toEqual(BOOK);
    tcp.socket.resetAndDestroy();
  });
  await fc.assert(property, { seed: 21, numRuns: 400 });
  await expect.poll(async () => (await workspace.requests("?limit=2000")).filter(({ status }) => !status)).toEqual([]);
});
