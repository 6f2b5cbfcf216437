import { DESCRIPTORS, isBinary, lines, quoted, quotedJson, type Target } from "./target.js";

const JSON_TEXT_CODEC = `
// Without a schema, the server takes JSON text and answers in it.
const encode = (text) => Buffer.from(text);
const decode = (bytes) => bytes.toString();`;

const typedCodec = ({ service, name }: Target): string =>
  `import { createFileRegistry, fromBinary, fromJsonString, toBinary, toJsonString } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { readFileSync } from "node:fs";

const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(${quoted(DESCRIPTORS)})));
const { input, output } = registry.getService(${quoted(service)}).methods.find(({ name }) => name === ${quoted(name)});
const encode = (text) => Buffer.from(toBinary(input, fromJsonString(input, text, { registry })));
const decode = (bytes) => toJsonString(output, fromBinary(output, bytes), { registry });`;

export function node(target: Target): string {
  const { endpoint, method, kind, messages, grpcMetadata, usesTls, isTyped } = target;
  const texts = messages.map((message) => quotedJson(message, "'"));
  return lines(
    `// npm install @grpc/grpc-js${isTyped ? " @bufbuild/protobuf" : ""}, and save this as call.mjs`,
    'import grpc from "@grpc/grpc-js";',
    isTyped ? typedCodec(target) : JSON_TEXT_CODEC,
    "",
    `const client = new grpc.Client(${quoted(endpoint)}, grpc.credentials.${usesTls ? "createSsl" : "createInsecure"}());`,
    "const metadata = new grpc.Metadata();",
    grpcMetadata.map(
      ([name, value]) =>
        `metadata.add(${quoted(name)}, ${isBinary(name) ? `Buffer.from(${quoted(value)}, "base64")` : quoted(value)});`,
    ),
    "",
    kind === "unary"
      ? [
          `const request = ${texts[0]};`,
          `client.makeUnaryRequest(${quoted(method)}, encode, decode, request, metadata, (error, reply) => {`,
          "  client.close();\n  if (error) throw error;\n  console.log(reply);\n});",
        ]
      : [
          `const call = client.makeBidiStreamRequest(${quoted(method)}, encode, decode, metadata);`,
          ...texts.map((text) => `call.write(${text});`),
          "call.end();\nfor await (const reply of call) console.log(reply);\nclient.close();",
        ],
  );
}
