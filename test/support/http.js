// Requests over either version of HTTP, with nothing added or decoded on the way.
import { once } from "node:events";
import { request as plainRequest } from "node:http";
import { connect } from "node:http2";
import { request as tlsRequest } from "node:https";
import { onTestFinished } from "vitest";
import { frame } from "./grpc.js";

/** A session that lasts as long as the running test. */
export function http2Session(origin, tls) {
  const session = connect(origin, tls).on("error", () => {});
  onTestFinished(() => session.destroy());
  return session;
}

/** Gives `{status, headers, trailers, body}`, whose body is bytes. `version` is 1 or 2. */
export async function httpRequest(version, url, { method = "POST", headers = {}, body, tls } = {}) {
  const { origin, pathname, search, protocol } = new URL(url);
  if (version === 1) {
    const sent = (protocol === "https:" ? tlsRequest : plainRequest)(url, { method, headers, agent: false, ...tls });
    const [response] = await once(sent.end(body), "response");
    return { status: response.statusCode, headers: response.headers, body: Buffer.concat(await response.toArray()) };
  }
  const { host, ...others } = headers;
  const stream = http2Session(origin, tls).request({
    ":method": method,
    ":path": pathname + search,
    ...(host && { ":authority": host }),
    ...others,
  });
  let trailers;
  stream.on("trailers", (received) => {
    trailers = received;
  });
  const [received] = await once(stream.end(body), "response");
  const bytes = Buffer.concat(await stream.toArray());
  return { status: received[":status"], headers: received, trailers, body: bytes };
}

/** The frames of a body, as `{flag, bytes}`. */
export function framesIn(body) {
  const frames = [];
  for (let at = 0; at < body.length; at += 5 + body.readUInt32BE(at + 1))
    frames.push({ flag: body[at], bytes: body.subarray(at + 5, at + 5 + body.readUInt32BE(at + 1)) });
  return frames;
}

/** How each protocol carries a message in JSON, and names encodings. */
export const PROTOCOLS = {
  grpc: { type: "application/grpc+json", encoding: "grpc-encoding", accept: "grpc-accept-encoding" },
  "grpc-web": { type: "application/grpc-web+json", encoding: "grpc-encoding", accept: "grpc-accept-encoding" },
  "connect stream": {
    type: "application/connect+json",
    encoding: "connect-content-encoding",
    accept: "connect-accept-encoding",
  },
  connect: { type: "application/json", encoding: "content-encoding", accept: "accept-encoding", isBare: true },
};

/** Each protocol with each version of HTTP that can carry it. */
export const WAYS = Object.keys(PROTOCOLS).flatMap((name) =>
  (name === "grpc" ? [2] : [1, 2]).map((version) => [name, version]),
);

/** Sends one message. `message` is the first that came back, still compressed if it was. */
export async function callOver(protocol, version, url, { bytes = Buffer.from("{}"), headers = {}, tls } = {}) {
  const { type, encoding, isBare } = PROTOCOLS[protocol];
  const body = isBare ? bytes : frame(bytes, { compressed: encoding in headers });
  const reply = await httpRequest(version, url, { headers: { "content-type": type, ...headers }, body, tls });
  const text = JSON.stringify([reply.headers, reply.trailers]) + reply.body.toString("latin1");
  return { ...reply, text, message: isBare || reply.status !== 200 ? reply.body : framesIn(reply.body)[0]?.bytes };
}
