// Generated replies to every method of some of Google's APIs, read with protobuf-es. GOOGLE_APIS=all takes them all.
import { create, createFileRegistry, fromBinary, getOption, toBinary } from "@bufbuild/protobuf";
import { anyUnpack, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { BYTES } from "../support/grpc.js";
import { descriptorSetOf } from "../support/protos.js";
import { sharedServer } from "../support/server.js";
import { apiFiles, apiFolders, root } from "./google-proto-files.js";
import { workspaceWithSchema } from "./schema-workspace.js";

const server = sharedServer({ generate: true });
const SOME = ["cloud/secretmanager/v1", "cloud/redis/v1", "pubsub/v1", "spanner/admin/database/v1", "cloud/kms/v1"];

const PART = /\{[^}]*\}/g;
const fits = (name, pattern) =>
  pattern === "*" ||
  new RegExp(`^${pattern.replace(PART, (part) => (part.includes("**") ? ".+" : "[^/]+"))}$`).test(name);

test.each(process.env.GOOGLE_APIS === "all" ? apiFolders() : SOME.map((folder) => `google/${folder}`))(
  "%s",
  async (folder) => {
    const paths = Object.keys(apiFiles(folder));
    const set = descriptorSetOf(root, "--include_imports", ...paths);
    const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, set));
    const workspace = await workspaceWithSchema(server, set, [], { seed: 1 });
    const optionOf = (desc, name) => registry.getExtension(name) && getOption(desc, registry.getExtension(name));

    function expectNamesToFit(message, method) {
      const type = registry.getMessage(message.$typeName);
      const { pattern = [], nameField } = optionOf(type, "google.api.resource") ?? {};
      const name = message[type.fields.find((field) => field.name === (nameField || "name"))?.localName];
      if (pattern.length > 0 && typeof name === "string")
        expect
          .soft(
            pattern.some((each) => fits(name, each)),
            `${method}: ${name} for ${pattern}`,
          )
          .toBe(true);
      for (const inner of Object.values(message).flat()) if (inner?.$typeName) expectNamesToFit(inner, method);
    }

    const methods = paths
      .flatMap((path) => registry.getFile(path)?.services ?? [])
      .flatMap((service) => service.methods);
    expect(methods.length).toBeGreaterThan(0);
    for (const method of methods) {
      const { input, output, parent } = method;
      // A Get asks for a name of the first pattern of what it returns.
      const resource = optionOf(output, "google.api.resource");
      const isGet = method.name === `Get${output.name}` && input.field.name?.scalar === 9 && !input.field.name.oneof;
      const name = isGet && output.field.name && !resource?.nameField && resource?.pattern[0]?.replace(PART, "mine");
      const request = toBinary(input, create(input, name ? { name } : {}));
      const { code, message, response } = await workspace.call(`/${parent.typeName}/${method.name}`, request, {
        codec: BYTES,
      });
      expect(code, `${method}: ${message}`).toBe(0);
      const reply = fromBinary(output, response);
      expectNamesToFit(reply, method);
      if (name) expect.soft(reply.name, String(method)).toBe(name);
      const info =
        output.typeName === "google.longrunning.Operation" && optionOf(method, "google.longrunning.operation_info");
      if (!info?.responseType) continue;
      expect.soft(reply.done, String(method)).toBe(true);
      for (const [declared, any] of [
        [info.responseType, reply.result.value],
        [info.metadataType, reply.metadata],
      ]) {
        const type = registry.getMessage(`${parent.file.proto.package}.${declared}`) ?? registry.getMessage(declared);
        expect.soft(any?.typeUrl, `${method}: ${declared}`).toBe(type && `type.googleapis.com/${type.typeName}`);
        if (type && any) expectNamesToFit(anyUnpack(any, type), method);
      }
    }
    await workspace.delete();
  },
);
