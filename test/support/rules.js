// Schemas with buf.validate rules, and protovalidate's verdict on their messages.
import { delimiter, join } from "node:path";
import { createFileRegistry, fromBinary, fromJson, toBinary, toJson } from "@bufbuild/protobuf";
import { BinaryReader } from "@bufbuild/protobuf/wire";
import { AnySchema, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { createValidator, violationsToProto } from "@bufbuild/protovalidate";
import { ViolationsSchema } from "@bufbuild/protovalidate/gen/buf/validate/validate_pb.js";
import { bodyOf } from "./api.js";
import { folderWith } from "./folder.js";
import { BYTES } from "./grpc.js";
import { repoRoot } from "./process.js";
import { descriptorSetOf } from "./protos.js";

const IMPORTS = ["any", "duration", "field_mask", "struct", "timestamp", "wrappers"]
  .map((name) => `import "google/protobuf/${name}.proto";`)
  .join(" ");

/** A file of the package `t`, whose service `S` has a method for each of `names`, which takes and gives that type. */
export const ruledProto = (body, names = ["M"], syntax = 'syntax = "proto3";') => `${syntax} package t;
  import "buf/validate/validate.proto"; ${IMPORTS}
  ${body}
  service S { ${names.map((name) => `rpc Call${name}(${name}) returns (${name});`).join("\n")} }`;

/** A field's option. */
export const rules = (text) => `[(buf.validate.field) = { ${text} }]`;

/** Implementations differ in the order, in writing out a field that is false or empty, and in a duration's last zeros. */
const sorted = ({ violations = [] }) =>
  violations
    .map((violation) => ({
      ruleId: "",
      forKey: false,
      ...violation,
      message: violation.message.replace(/(\.\d+?)0+s/g, "$1s"),
    }))
    .sort((left, right) => (JSON.stringify(left) < JSON.stringify(right) ? -1 : 1));

/** Those in the trailer of a failed call. */
export function violationsIn({ trailers }) {
  const reader = new BinaryReader(trailers["grpc-status-details-bin"][0]);
  for (let [field, type] = reader.tag(); field !== 3; [field, type] = reader.tag()) reader.skip(type);
  const { typeUrl, value } = fromBinary(AnySchema, reader.bytes());
  if (typeUrl !== "type.googleapis.com/buf.validate.Violations") throw new Error(`The detail is a ${typeUrl}`);
  return sorted(toJson(ViolationsSchema, fromBinary(ViolationsSchema, value)));
}

/** A workspace that checks requests and generates replies, beside protovalidate with the same files. */
export async function ruledWorkspace(server, files, settings = {}) {
  const workspace = await server.workspace({ check_requests: true, ...settings });
  bodyOf(await workspace.post("/schemas", { files }));
  const builtIn = ["builtin", "importable"].map((name) => join(repoRoot, `dist/${name}.binpb`)).join(delimiter);
  const flags = [`--descriptor_set_in=${builtIn}`, "--include_imports", ...Object.keys(files)];
  const registry = createFileRegistry(
    fromBinary(FileDescriptorSetSchema, descriptorSetOf(folderWith(files), ...flags)),
  );
  const validator = createValidator({ registry });
  const typeOf = (name) => registry.getMessage(`t.${name}`);
  const encode = (name, json) => toBinary(typeOf(name), fromJson(typeOf(name), json, { registry }));

  function verdictOn(name, bytes) {
    const { kind, violations = [] } = validator.validate(typeOf(name), fromBinary(typeOf(name), bytes));
    return kind === "error" ? "error" : sorted(toJson(ViolationsSchema, violationsToProto(violations)[0]));
  }
  const send = (name, json) => workspace.call(`/t.S/Call${name}`, encode(name, json), { codec: BYTES });

  return {
    ...workspace,
    encode,
    send,
    /** A verdict is a list of violations, or "error". */
    theirVerdict: (name, json) => verdictOn(name, encode(name, json)),
    async ourVerdict(name, json) {
      const outcome = await send(name, json);
      if (outcome.code === 3) return violationsIn(outcome);
      return { 0: [], 13: "error" }[outcome.code] ?? outcome.message;
    },
    async generated(name, request = {}) {
      const { response, message } = await send(name, request);
      if (!response) throw new Error(message);
      const json = toJson(typeOf(name), fromBinary(typeOf(name), response), { registry, useProtoFieldName: true });
      return { json, verdict: verdictOn(name, response) };
    },
  };
}
