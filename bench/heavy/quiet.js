// A workspace that only makes small calls, in a process of its own so that nothing but the server can hold it up.
// To each message it answers with what it has seen since the last.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { controlApi } from "../../test/support/api.js";
import { GrpcClient } from "../../test/support/grpc.js";
import { listOf } from "../../test/support/heavy.js";

const PAUSE_MS = 10;
const [httpUrl, grpcEndpoint] = process.argv.slice(2);
const workspace = await controlApi(httpUrl).workspace();
await workspace.mock([
  { method: "/quiet.S/Plain", match_conditions: { id: 1 }, response: { name: "Ada" } },
  { method: "/quiet.S/Count", template: true, response: { n: "{{ call_count }}" } },
  ...listOf(200, (n) => ({
    method: "/quiet.S/Find",
    match_conditions: { q: { $regex: `^q${n}-\\w+$` } },
    response: { n },
  })),
]);
const caller = new GrpcClient(grpcEndpoint).withMetadata({ "workspace-id": workspace.id });
let counted = 0;
const CALLS = [
  () => ["Plain", { id: 1 }, { name: "Ada" }],
  () => ["Count", {}, { n: ++counted }],
  () => ["Find", { q: "q7-x" }, { n: 7 }],
];

let seen = { waits: [], wrong: [] };
process.on("disconnect", () => process.exit());
process.on("message", () => {
  process.send(seen);
  seen = { waits: [], wrong: [] };
});
for (let index = 0; ; index++) {
  const [name, request, expected] = CALLS[index % CALLS.length]();
  const startedAt = performance.now();
  const { response, message } = await caller.call(`/quiet.S/${name}`, request);
  seen.waits.push(performance.now() - startedAt);
  if (!isDeepStrictEqual(response, expected)) seen.wrong.push(`${name}: ${message} ${JSON.stringify(response)}`);
  if (index === 100) process.send("ready");
  await sleep(PAUSE_MS);
}
