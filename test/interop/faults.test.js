// The expectations are the table in the manual, so the two cannot drift apart.
import { status } from "@grpc/grpc-js";
import { afterAll, describe, expect, test } from "vitest";
import { FAULTS } from "../../src/engine/protocol/faults.js";
import { scratchFolder } from "../support/process.js";
import { makeCertificates } from "./certificates.js";
import { goCommand } from "./clients.js";
import { readDocPage, tableUnder } from "./markdown.js";
import { sharedServer } from "./shared-server.js";

const folder = scratchFolder();
afterAll(folder.remove);
const { authority, server: own } = makeCertificates(folder.path);
const server = sharedServer(["--tls-cert", own.cert, "--tls-key", own.key]);

const [faulty, healthy] = ["/shop.Stock/Faulty", "/shop.Stock/Healthy"];
const documented = tableUnder("Faults", readDocPage("reference/mocks.md"));

test("the manual's table has every fault", () => {
  expect(documented.map(([fault]) => fault)).toEqual(FAULTS);
});

describe.each([
  ["in plaintext", []],
  ["over TLS", ["-cacert", authority.cert]],
])("Go %s", (_, transportFlags) => {
  describe.each([
    ["on a unary call", "unary", []],
    ["after a stream's messages", "server_stream", [{ n: 1 }, { n: 2 }]],
  ])("%s", (_, kind, responses) => {
    test.each(documented)("sees %s as documented, and can call again", async (fault, _wire, code, text, connection) => {
      const stream = kind === "unary" ? undefined : responses.map((response) => ({ response }));
      const workspace = await server.workspace();
      await workspace.mock([
        { method: faulty, kind, stream, fault },
        { method: healthy, kind, response: { ok: true } },
      ]);
      const timeout = fault === "hang" ? "2s" : "1m";
      const flags = [...transportFlags, `-stream=${kind !== "unary"}`, "-timeout", timeout, faulty, healthy];

      const [failed, next] = await goCommand("series", workspace, { flags });

      expect(failed).toMatchObject({ responses, code: status[code], message: expect.stringContaining(text) });
      expect(next).toMatchObject({ responses: [{ ok: true }], code: status.OK });
      expect(next.local_address === failed.local_address ? "the same connection" : "a new connection").toBe(connection);
    });
  });
});
