import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pinned } from "../cores.js";

const script = join(import.meta.dirname, "bare-grpc-js-server.js");

/** The least that a server on grpc-js can do: it gives the first exchange's replies to every request. */
export async function bareGrpcJs({ method, exchanges, delayMs }) {
  const [{ replies }] = exchanges;
  const settings = JSON.stringify({ method, delayMs, replies: replies.map((reply) => reply.toString("base64")) });
  const [command, ...args] = pinned("server", [process.execPath, script, settings]);
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const [port] = await Promise.race([
    once(child.stdout, "data"),
    exited.then(() => Promise.reject(new Error("The bare server ended early"))),
  ]);
  return {
    endpoint: `127.0.0.1:${Number(port)}`,
    method,
    exchanges: exchanges.map((exchange) => ({ ...exchange, replies })),
    stop: () => child.kill() && exited,
  };
}
