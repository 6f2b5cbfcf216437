import { invalid } from "../base/errors.js";
import { quote } from "../base/wording.js";
import type { Protocol } from "../engine/protocol/protocol.js";
import { GRPC } from "../grpc/protocol.js";
import { encodeFile } from "../schema/descriptors/descriptors.js";
import { isFunctionName, ptagCodec } from "./codec.js";
import { nameArguments } from "./named-arguments.js";

const SERVICE = "PTAGService";

/** Python's mmar-ptag sends every function call through one gRPC method, with its arguments as JSON. */
export const PTAG: Protocol = {
  name: "ptag",
  owns: isFunctionName,
  methodOfMock({ method, proxy }) {
    if (proxy) throw invalid("A ptag mock cannot be a proxy", "/proxy");
    if (isFunctionName(method)) return method;
    throw invalid(`For ptag, method is a Python function's name, not ${quote(method)}`, "/method");
  },
  nameArguments,
  envelope: { method: `/${SERVICE}/Invoke`, codec: ptagCodec(), methodHint: "the Python function's name", descriptor },
  errors: GRPC.errors,
  faults: GRPC.faults,
  withoutSchema: { codec: ptagCodec },
};

function descriptor(): Uint8Array {
  const [optional, string, bytes] = [1, 9, 12];
  const field = [
    { name: "FunctionName", number: 1, label: optional, type: string },
    { name: "Payload", number: 2, label: optional, type: bytes },
  ];
  return encodeFile({
    name: "stubwire/ptag.proto",
    syntax: "proto3",
    messageType: ["PTAGRequest", "PTAGResponse"].map((name) => ({ name, field })),
    service: [{ name: SERVICE, method: [{ name: "Invoke", inputType: ".PTAGRequest", outputType: ".PTAGResponse" }] }],
  });
}
