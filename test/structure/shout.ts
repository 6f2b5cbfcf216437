// The example protocol of docs/architecture.md.
import type { MethodCodec } from "../../src/engine/protocol/codec.js";
import type { Protocol } from "../../src/engine/protocol/protocol.js";
import { ANY_SHAPE } from "../../src/engine/protocol/shape.js";
import { GRPC } from "../../src/grpc/protocol.js";

const codec: MethodCodec = {
  kind: "unary",
  requestShape: ANY_SHAPE,
  responseShape: ANY_SHAPE,
  emptyResponse: "",
  readRequest(bytes) {
    const [method, argument = ""] = Buffer.from(bytes).toString().split(" ");
    return { method, json: { argument }, format: "protobuf" };
  },
  writeResponse: (json) => ({ text: JSON.stringify(json), bytes: () => Buffer.from(String(json)) }),
};

export const SHOUT: Protocol = {
  name: "shout",
  owns: (method) => method.endsWith("!"),
  normalize: (spelling) => spelling.toUpperCase(),
  methodOfMock: ({ method }) => method.toUpperCase(),
  withoutSchema: { codec: () => codec },
  envelope: { method: "/Shouts/Send", codec: { ...codec, isEnvelope: true }, methodHint: "the command" },
  errors: GRPC.errors,
  faults: GRPC.faults,
};
