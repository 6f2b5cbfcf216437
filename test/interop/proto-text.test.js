import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { repoRoot, run, scratchFolder } from "../support/process.js";
import { grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const protoc = join(repoRoot, "node_modules/.bin/protoc");

test.each([
  ["several services in a package", ["/shop.v1.Carts/Add", "/shop.v1.Orders/Place", "/shop.v1.Orders/Cancel"]],
  ["a service with no package", ["/Echo/Say"]],
  ["a package that could shadow google.protobuf", ["/acme.google.Ads/List"]],
])("the .proto text for %s compiles, and grpcurl calls with it", async (_, methods) => {
  const workspace = await server.workspace();
  await workspace.mock(methods.map((method) => ({ method, response: { method } })));
  const folder = scratchFolder();
  onTestFinished(folder.remove);
  writeFileSync(join(folder.path, "mocks.proto"), (await workspace.get("/proto")).text);

  const compiled = await run([protoc, "--descriptor_set_out=mocks.binpb", "mocks.proto"], { cwd: folder.path });
  expect(compiled).toMatchObject({ code: 0, stderr: "" });

  const flags = ["-import-path", folder.path, "-proto", "mocks.proto"];
  const listed = stdoutOf(await grpcurl(workspace, ["list"], { flags }));
  expect(new Set(listed.trim().split("\n"))).toEqual(new Set(methods.map((method) => method.split("/")[1])));
  for (const method of methods) {
    expect((await grpcurlCall(workspace, method, {}, { flags })).response).toEqual({ method });
  }
});
