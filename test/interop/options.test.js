import { describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/notes.Notes/Get";

const notesProto = (firstLine, label) => `${firstLine}
package notes;
import "google/api/annotations.proto";
import "google/protobuf/descriptor.proto";

extend google.protobuf.MethodOptions { ${label} string owner = 50001; }
extend google.protobuf.FieldOptions { ${label} bool secret = 50002; }

message Note { ${label} int32 id = 1 [(secret) = true]; }

service Notes {
  // Finds a note.
  rpc Get(Note) returns (Note) {
    option (google.api.http) = { get: "/v1/notes/{id}" };
    option (owner) = "archive";
  }
}`;

describe.each([
  ['syntax = "proto3";', "optional"],
  ['syntax = "proto2";', "optional"],
  // The old grpcurl predates editions and reads this file as proto2, which for these fields is the same.
  ['edition = "2023";', ""],
])("a file with %s", (firstLine, label) => {
  const notes = (mocks) =>
    workspaceWithSchema(server, { files: { "notes.proto": notesProto(firstLine, label) } }, mocks);

  test.each(grpcurlVersions)("is described with its options and comments by grpcurl %s", async (version) => {
    const workspace = await notes();
    const described = async (...symbol) => stdoutOf(await grpcurl(workspace, ["describe", ...symbol], { version }));

    const services = await described();
    expect(services).toContain("// Finds a note.");
    expect(services).toMatch(/option \(\.google\.api\.http\) = \{\s*get: ?"\/v1\/notes\/\{id\}"/);
    expect(services).toContain('option (.notes.owner) = "archive";');
    expect(await described("notes.Note")).toContain("int32 id = 1 [(.notes.secret) = true];");
  });

  test.each(grpcurlVersions)("keeps a zero that is present, to and from grpcurl %s", async (version) => {
    const workspace = await notes({ method, match_conditions: { id: 0 }, response: { id: 0 } });

    expect((await grpcurlCall(workspace, method, { id: 0 }, { version })).response).toEqual({ id: 0 });
  });
});

// grpcurl then fetches every extension of the option types, and gives up on a file whose edition it does not know.
test.each(grpcurlVersions)("grpcurl %s calls a method whose message holds a descriptor", async (version) => {
  const text = `syntax = "proto3"; package notes; import "google/protobuf/descriptor.proto";
    message Note { google.protobuf.DescriptorProto layout = 1; } service Notes { rpc Get(Note) returns (Note); }`;
  const response = { layout: { name: "Row" } };
  const workspace = await workspaceWithSchema(server, { files: { "notes.proto": text } }, { method, response });

  expect((await grpcurlCall(workspace, method, {}, { version })).response).toEqual(response);
});
