import { once } from "node:events";
import { connect } from "node:http2";
import { join } from "node:path";
import grpc from "@grpc/grpc-js";
import protobuf from "protobufjs";
import protojson from "protobufjs/ext/protojson.js";
import { repoRoot } from "./process.js";

/** A codec that shares no code with the server's: protobuf.js's parser and its ProtoJSON. */
export function codecOf(requestType, responseType = requestType) {
  return {
    encode: (json) => Buffer.from(requestType.encode(protojson.fromJson(requestType, json)).finish()),
    decode: (bytes) => protojson.toJson(responseType, responseType.decode(bytes)),
  };
}

export function loadProto(path) {
  return protobuf.loadSync(join(repoRoot, path)).resolveAll();
}

export const STRUCT = codecOf(protobuf.loadSync("google/protobuf/struct.proto").lookupType("google.protobuf.Struct"));
export const JSON_TEXT = { encode: (json) => Buffer.from(JSON.stringify(json)), decode: (bytes) => JSON.parse(bytes) };
export const BYTES = { encode: (bytes) => Buffer.from(bytes), decode: (bytes) => bytes };

export class GrpcClient {
  constructor(endpoint, credentials = grpc.credentials.createInsecure(), options = {}) {
    this.client = new grpc.Client(endpoint, credentials, { "grpc.use_local_subchannel_pool": 1, ...options });
  }

  withMetadata(common) {
    /** Opens a call of any kind. `done` gives its outcome and never rejects. */
    const open = (method, { codec = STRUCT, metadata = {}, timeoutMs } = {}) => {
      const sent = new grpc.Metadata();
      for (const [name, values] of Object.entries({ ...common, ...metadata })) {
        for (const value of [values].flat()) sent.add(name, value);
      }
      const options = timeoutMs ? { deadline: Date.now() + timeoutMs } : {};
      const stream = this.client.makeBidiStreamRequest(method, codec.encode, codec.decode, sent, options);
      const responses = [];
      let headers = {};
      stream.on("data", (message) => responses.push(message)).on("error", () => {});
      stream.on("metadata", (received) => {
        headers = received.toJSON();
      });
      const done = new Promise((resolve) => {
        stream.on("status", ({ code, details, metadata: trailers }) => {
          const outcome = { code, message: details, responses, headers, trailers: trailers.toJSON() };
          setImmediate(() => resolve({ ...outcome, response: responses[0] }));
        });
      });
      return {
        stream,
        responses,
        done,
        send: (json) => stream.write(json),
        end: () => stream.end(),
        cancel: () => stream.cancel(),
      };
    };

    const stream = (method, requests, options) => {
      const call = open(method, options);
      for (const request of requests) call.send(request);
      call.end();
      return call.done;
    };

    return { open, stream, call: (method, request = {}, options) => stream(method, [request], options) };
  }

  close() {
    this.client.close();
  }
}

export function frame(payload, { compressed = false, length = payload.length } = {}) {
  const prefix = Buffer.alloc(5);
  prefix.writeUInt8(compressed ? 1 : 0);
  prefix.writeUInt32BE(length, 1);
  return Buffer.concat([prefix, payload]);
}

/** A call made by hand over HTTP/2, for what no well-behaved client would send. */
export async function rawCall(endpoint, method, headers, body) {
  const session = connect(`http://${endpoint}`);
  try {
    const stream = session.request({
      ":method": "POST",
      ":path": method,
      "content-type": "application/grpc",
      te: "trailers",
      ...headers,
    });
    const received = {};
    const chunks = [];
    for (const event of ["response", "trailers"]) stream.on(event, (fields) => Object.assign(received, fields));
    stream.on("data", (chunk) => chunks.push(chunk)).end(body);
    await once(stream, "end");
    return {
      httpStatus: received[":status"],
      code: Number(received["grpc-status"]),
      message: decodeURIComponent(received["grpc-message"] ?? ""),
      body: Buffer.concat(chunks),
    };
  } finally {
    session.destroy();
  }
}
