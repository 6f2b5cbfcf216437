// What the real GripMock 3.21 answered to these stubs, on six fresh starts each.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { imported } from "../peers/stubwire.js";
import { codecOf, loadProto } from "../support/grpc.js";
import { sharedServer } from "../support/server.js";
import { ITEM } from "../support/shop.js";

const server = sharedServer();
const RECORDED = JSON.parse(readFileSync(new URL("../peers/gripmock-answers.json", import.meta.url), "utf8"));
const health = loadProto("node_modules/grpc-health-check/proto/health/v1/health.proto");
const HEALTH = { codec: codecOf(health.lookupType("HealthCheckRequest"), health.lookupType("HealthCheckResponse")) };

/** These print a float, which Go gives an exponent from a million up. */
const WARNED = ["div-zero", "big-add", "sum-extract"];
const OTHER_RESPONSES = { "big-add": [{ display_name: "5000001" }] };

test.for(RECORDED)("$name", async ({ name, stubs, method, requests, metadata, answer }) => {
  const workspace = await imported(server, "gripmock", stubs);
  expect(workspace.warnings).toEqual(WARNED.includes(name) ? ["/0/output/data/display_name"] : []);
  const { codec } = method.startsWith("/shop.") ? ITEM : HEALTH;
  const { code, responses } = await workspace.stream(method, requests, { codec, metadata });
  const expected = (OTHER_RESPONSES[name] ?? answer.responses).map((json) => codec.decode(codec.encode(json)));
  expect({ code, responses }).toEqual({ code: answer.code, responses: expected });
});
