// An ONC RPC client made of plain numbers, which shares no code with the server.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { bodyOf } from "./api.js";
import { repoRoot } from "./process.js";

export const SHELF = 0x20000099;
export const SHELF_FILE = join(repoRoot, "test/fixtures/shelf.x");

/** A number takes four bytes and a bigint eight; a string has its length first; bytes stand as they are. */
export function xdr(...values) {
  const parts = values.flat().map((value) => {
    if (Buffer.isBuffer(value)) return value;
    if (typeof value === "bigint")
      return xdr(Number(BigInt.asUintN(64, value) >> 32n), Number(BigInt.asUintN(32, value)));
    if (typeof value === "number") return Buffer.from((value >>> 0).toString(16).padStart(8, "0"), "hex");
    const bytes = Buffer.from(value);
    return xdr(bytes.length, bytes, Buffer.alloc(-bytes.length & 3));
  });
  return Buffer.concat(parts);
}

export const record = (message) => xdr(0x8000_0000 + message.length, message);

export function authSys(machine, uid, gid, gids = []) {
  const body = xdr(0, machine, uid, gid, gids.length, gids);
  return xdr(1, body.length, body);
}

let lastXid = 0;

export function callMessage(
  [program, version, procedure],
  args = [],
  { xid = ++lastXid, auth = xdr(0, 0), rpc = 2 } = {},
) {
  return xdr(xid, 0, rpc, program, version, procedure, auth, 0, 0, args);
}

const ACCEPTED = ["SUCCESS", "PROG_UNAVAIL", "PROG_MISMATCH", "PROC_UNAVAIL", "GARBAGE_ARGS", "SYSTEM_ERR"];

/** `rest` is all that follows the status. */
export function replyOf(message) {
  const xid = message.readUInt32BE(0);
  if (message.readUInt32BE(8) === 1)
    return { xid, status: ["RPC_MISMATCH", "AUTH_ERROR"][message.readUInt32BE(12)], rest: message.subarray(16) };
  return { xid, status: ACCEPTED[message.readUInt32BE(20)], rest: message.subarray(24) };
}

function clientOver(socket, send) {
  const replies = [];
  const waiting = new Map();
  const exchange = (message, write = send) =>
    new Promise((resolve) => {
      waiting.set(message.readUInt32BE(0), resolve);
      write(message);
    });
  return {
    socket,
    replies,
    exchange,
    call: (...call) => exchange(callMessage(...call)),
    take(message) {
      const reply = replyOf(message);
      replies.push(reply);
      waiting.get(reply.xid)?.(reply);
    },
  };
}

const addressOf = (endpoint) => ({ host: endpoint.split(":")[0], port: Number(endpoint.split(":")[1]) });

export async function overTcp(endpoint) {
  const socket = connect({ ...addressOf(endpoint), noDelay: true }).on("error", () => {});
  const closed = new Promise((resolve) => socket.on("close", resolve));
  onTestFinished(() => socket.destroy());
  await once(socket, "connect");
  const client = clientOver(socket, (message) => socket.write(record(message)));
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 4 && unread.length >= 4 + (unread.readUInt32BE() & 0x7fff_ffff)) {
      const end = 4 + (unread.readUInt32BE() & 0x7fff_ffff);
      client.take(unread.subarray(4, end));
      unread = unread.subarray(end);
    }
  });
  return { ...client, closed };
}

export async function overUdp(endpoint) {
  const { host, port } = addressOf(endpoint);
  const socket = createSocket("udp4");
  onTestFinished(() => socket.close());
  socket.connect(port, host);
  await once(socket, "connect");
  const client = clientOver(socket, (message) => socket.send(message));
  socket.on("message", client.take);
  return client;
}

/** A workspace with a port for ONC RPC, the schema `shelf.x` unless `files` says otherwise, and these mocks. */
export async function oncWorkspace(server, mocks = [], files = { "shelf.x": readFileSync(SHELF_FILE, "utf8") }) {
  const workspace = await server.workspace({ onc_port: true });
  if (Object.keys(files).length > 0) bodyOf(await workspace.post("/schemas", { files }));
  const mock = (all) => workspace.mock(all.map((each) => ({ protocol: "onc", ...each })));
  if (mocks.length > 0) await mock(mocks);
  return { ...workspace, mock, onc: workspace.created.onc_endpoint };
}
