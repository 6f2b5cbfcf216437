import { expect, test } from "vitest";
import { filesIn, listServices, REFLECTION, reflect, reflectionPath } from "../support/reflection.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();

async function workspaceWith(...methods) {
  const workspace = await server.workspace();
  await workspace.mock(methods.map((method) => ({ method })));
  return workspace;
}

test.each(["v1", "v1alpha"])(
  "%s: on one connection, each workspace sees its own services, and none is an error",
  async (version) => {
    const [a, b] = [await workspaceWith("/a.One/M"), await workspaceWith("/b.Two/M", "/Bare/M")];
    expect(await listServices(a, version)).toEqual(["a.One"]);
    expect(await listServices(b, version)).toEqual(["Bare", "b.Two"]);
    expect(await reflect(server.grpc, [{ listServices: "" }], version)).toMatchObject({
      code: 9,
      message: expect.stringContaining("workspace-id"),
    });
  },
);

test("an unknown symbol is an error inside the stream, which goes on and ends OK", async () => {
  const symbols = ["a.Nope", "constructor", "a.One.Nope", "a.One.M", "a.One"];
  const { code, responses } = await reflect(
    await workspaceWith("/a.One/M"),
    symbols.map((fileContainingSymbol) => ({ fileContainingSymbol })),
  );
  expect(responses.slice(0, 3).map((response) => response.errorResponse.errorCode)).toEqual([5, 5, 5]);
  const [service, struct] = filesIn(responses[3]);
  expect(service.service[0].method[0]).toMatchObject({ name: "M", inputType: ".google.protobuf.Struct" });
  expect(struct.name).toBe("google/protobuf/struct.proto");
  expect(filesIn(responses[4]).map(({ name }) => name)).toEqual([service.name]);
  expect(code).toBe(0);
});

test("every listed service resolves, and so does its file by name", async () => {
  const workspace = await workspaceWith("/a.One/M", "/Bare/M");
  const { response } = await reflect(workspace, [{ listServices: "*" }]);
  expect(response.listServicesResponse.service).toHaveLength(5);
  for (const { name } of response.listServicesResponse.service) {
    const [file] = filesIn((await reflect(workspace, [{ fileContainingSymbol: name }])).response);
    expect(filesIn((await reflect(workspace, [{ fileByFilename: file.name }])).response)[0]).toEqual(file);
  }
});

test("an open stream sees a write at once, under a new file name", async () => {
  const workspace = await workspaceWith("/a.One/First");
  const call = workspace.open(reflectionPath(), { codec: REFLECTION });
  call.send({ fileContainingSymbol: "a.One" });
  await expect.poll(() => call.responses).toHaveLength(1);
  await workspace.mock({ method: "/a.One/Second" });
  call.stream.end({ fileContainingSymbol: "a.One" });
  const [before, after] = (await call.done).responses.map((response) => filesIn(response)[0]);
  expect(after.service[0].method.map(({ name }) => name)).toEqual(["First", "Second"]);
  expect(after.name).not.toBe(before.name);
  expect(await workspace.requests()).toEqual([]);
});

test("W/proto gives a file for each package", async () => {
  const workspace = await workspaceWith("/a.One/M", "/a.Two/M", "/Bare/M");
  const { text } = await workspace.get("/proto?package=a");
  expect(text).toContain("package a;");
  expect(text.match(/^service \w+/gm)).toEqual(["service One", "service Two"]);
  expect(text).toContain("rpc M(google.protobuf.Struct) returns (google.protobuf.Struct);");
  expect((await workspace.get("/proto")).text.match(/^syntax/gm)).toHaveLength(2);
  expect((await workspace.get("/proto?package=b")).status).toBe(400);
});
