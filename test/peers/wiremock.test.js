// Each case must get its answers from the real WireMock, and from Stubwire by both of its ways in.
import { beforeAll, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { sharedServer } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";
import { expectAnswers } from "./cases.js";
import { convert, imported, WITH_SCHEMA } from "./stubwire.js";
import { WIREMOCK_CASES } from "./wiremock-cases.js";
import { startWireMock } from "./wiremock-server.js";

const server = sharedServer();
let wireMock;
beforeAll(async () => {
  wireMock = await startWireMock();
  return wireMock.stop;
});

test.for(WIREMOCK_CASES)("$name", async ({ stubs, files, calls }) => {
  await wireMock.load({ "mappings/stubs.json": JSON.stringify(stubs), ...files });
  await expectAnswers(wireMock, calls);

  const { code, stdout, stderr } = await convert(wireMock.root, "wiremock", ".", ...WITH_SCHEMA);
  expect(code, stderr).toBe(0);
  const converted = await shopWorkspace(server);
  bodyOf(await converted.post("/import", stdout));
  await expectAnswers(converted, calls);

  // An import has no files to read.
  if (!files) await expectAnswers(await imported(server, "wiremock", stubs), calls);
});
