// The tutorial's Node client: grpc-js with JSON text where protobuf would be.
import { Client, credentials, Metadata } from "@grpc/grpc-js";

function wrapValue(value) {
  if (value === null) return { nullValue: 0 };
  if (Array.isArray(value)) return { listValue: { values: value.map(wrapValue) } };
  if (typeof value === "object") return { structValue: wrapAsStruct(value) };
  return { [{ string: "stringValue", number: "numberValue", boolean: "boolValue" }[typeof value]]: value };
}

/** An object the way protobuf libraries for JavaScript hold a Struct: `{fields: {k: {numberValue: 1}}}`. */
export function wrapAsStruct(object) {
  return { fields: Object.fromEntries(Object.entries(object).map(([key, value]) => [key, wrapValue(value)])) };
}

export function callWithJsonText(endpoint, method, request, metadata) {
  const client = new Client(endpoint, credentials.createInsecure());
  const sent = new Metadata();
  for (const [name, value] of Object.entries(metadata)) sent.add(name, value);
  const serialize = (message) => Buffer.from(JSON.stringify(message));
  const deserialize = (bytes) => JSON.parse(bytes.toString());
  return new Promise((resolve) => {
    client.makeUnaryRequest(method, serialize, deserialize, request, sent, (error, response = null) => {
      client.close();
      resolve({ response, code: error?.code ?? 0, message: error?.details ?? "" });
    });
  });
}
