// grpcurl links descriptors strictly, and keeps them by name: it sees any fault in how files were renamed or trimmed.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { repoRoot, spawnServer } from "../support/process.js";
import { proto, serviceOf } from "../support/protos.js";
import { python } from "./client-paths.js";
import { grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { codeBlocks, readDocPage } from "./markdown.js";

const project = (name, field) => ({
  [`${name}/api.proto`]: serviceOf(
    name,
    "Q",
    'import "gogoproto/gogo.proto"; import "all.proto"; option (gogoproto.x) = true;',
  ),
  [`${name}/all.proto`]: proto('import "google/api/expr/v1alpha1/syntax.proto"; import public "types.proto";'),
  [`${name}/types.proto`]: proto(`package ${name}; import "buf/validate/validate.proto";
    message Q { string ${field} = 1 [(buf.validate.field).string.min_len = 1]; bytes next_page_token = 2; }`),
});

test("grpcurl describes and calls a folder whose imports share names, and is told what was left out", async () => {
  const folder = folderWith({
    ...project("one", "title"),
    ...project("two", "label"),
    "bad.proto": serviceOf("bad", "Gone"),
  });
  const server = await spawnServer(["--proto", folder, "--generate"]);
  onTestFinished(() => server.stop());
  const target = { endpoint: server.grpcEndpoint };

  expect(stdoutOf(await grpcurl(target, ["describe"]))).toMatch(/one\.S is a service.*two\.S is a service/s);
  expect(stdoutOf(await grpcurl(target, ["describe", "two.Q"]))).toContain("buf.validate.field");
  expect((await grpcurlCall(target, "one.S/G")).response).toEqual({ title: expect.any(String) });
  expect((await grpcurlCall(target, "two.S/G")).response).toEqual({ label: expect.any(String) });
  expect((await grpcurl(target, ["bad.S/G"])).stderr).toMatch(/left out of the schema.*"Gone" is not defined/);
});

/** Each runs the guide's program on generated code, and gives what it prints. */
const DESCRIPTOR_WRITERS = {
  python(program) {
    const cwd = folderWith({
      "descriptors.py": program,
      "shop/api.proto": serviceOf("shop", "Q", 'import "shop/types.proto";'),
      "shop/types.proto": proto(
        'package shop; import "google/protobuf/timestamp.proto"; message Q { google.protobuf.Timestamp created_at = 1; }',
      ),
    });
    const protoc = join(repoRoot, "node_modules/.bin/protoc");
    execFileSync(protoc, ["-I.", "--python_out=.", "shop/api.proto", "shop/types.proto"], { cwd });
    return execFileSync(python, ["descriptors.py", "shop.api_pb2"], { cwd });
  },
  go: (program) =>
    execFileSync("go", ["run", join(folderWith({ "main.go": program }), "main.go")], {
      cwd: join(import.meta.dirname, "go"),
    }),
};

test.each([
  ["python", "shop.S/G", "createdAt"],
  ["go", "grpc.testing.TestService/UnaryCall", "username"],
])("the guide's %s program makes a descriptor set that serves %s", async (language, method, field) => {
  const { text } = codeBlocks(readDocPage("guides/protos.md")).find((block) => block.language === language);
  const set = join(folderWith({ "api.binpb": DESCRIPTOR_WRITERS[language](text) }), "api.binpb");
  const server = await spawnServer(["--proto", set, "--generate"]);
  onTestFinished(() => server.stop());

  expect((await grpcurlCall({ endpoint: server.grpcEndpoint }, method)).response).toHaveProperty(field);
});
