import { describe, expect, test } from "vitest";
import { grpcurlVersions } from "./client-paths.js";
import { grpcurl, grpcurlCall, stdoutOf } from "./clients.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const method = "/notes.Notes/Get";
const [currentGrpcurl] = grpcurlVersions;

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
  ['syntax = "proto3";', "optional", grpcurlVersions],
  ['syntax = "proto2";', "optional", grpcurlVersions],
  // The old grpcurl predates editions.
  ['edition = "2023";', "", [currentGrpcurl]],
])("a file with %s", (firstLine, label, versions) => {
  const notes = (mocks) =>
    workspaceWithSchema(server, { files: { "notes.proto": notesProto(firstLine, label) } }, mocks);

  test.each(versions)("is described with its options and comments by grpcurl %s", async (version) => {
    const workspace = await notes();
    const described = async (...symbol) => stdoutOf(await grpcurl(workspace, ["describe", ...symbol], { version }));

    const services = await described();
    expect(services).toContain("// Finds a note.");
    expect(services).toMatch(/option \(\.google\.api\.http\) = \{\s*get: ?"\/v1\/notes\/\{id\}"/);
    expect(services).toContain('option (.notes.owner) = "archive";');
    expect(await described("notes.Note")).toContain("int32 id = 1 [(.notes.secret) = true];");
  });

  test.each(versions)("keeps a zero that is present, to and from grpcurl %s", async (version) => {
    const workspace = await notes({ method, match_conditions: { id: 0 }, response: { id: 0 } });

    expect((await grpcurlCall(workspace, method, { id: 0 }, { version })).response).toEqual({ id: 0 });
  });
});
